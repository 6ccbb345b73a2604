import { indentLess, indentMore } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { indentUnit } from "@codemirror/language";
import { keymap } from "@codemirror/view";
import { basicSetup, EditorView } from "codemirror";

/** Tab indents a selection, or from a line's indentation. Anywhere else it leaves the editor, as it does after Escape. */
function indent(view: EditorView): boolean {
  const { empty, head } = view.state.selection.main;
  const before = view.state.sliceDoc(view.state.doc.lineAt(head).from, head);
  return (!empty || before.trim() === "") && indentMore(view);
}

function dedent(view: EditorView): boolean {
  const { empty, head } = view.state.selection.main;
  return (!empty || /^\s/.test(view.state.doc.lineAt(head).text)) && indentLess(view);
}

export class Editor {
  private view: EditorView | undefined;

  constructor(
    private readonly parent: HTMLElement,
    private readonly onEdit: (text: string) => void,
  ) {}

  get text(): string {
    return this.view?.state.doc.toString() ?? "";
  }

  /** Shows another program, with a history of its own. */
  open(doc: string): void {
    this.view?.destroy();
    const extensions = [
      // The page handles the key that runs the program, so here it must not insert a line.
      keymap.of([
        { key: "Mod-Enter", run: () => true },
        { key: "Tab", run: indent, shift: dedent },
      ]),
      basicSetup,
      python(),
      indentUnit.of("    "),
      EditorView.contentAttributes.of({ "aria-label": "Python program", "aria-describedby": "editor-keys" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && this.onEdit(this.text)),
    ];
    this.view = new EditorView({ doc, extensions, parent: this.parent });
  }
}
