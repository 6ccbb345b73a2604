/** The menu of programs. Editing an example or a shared program makes a copy, so no choice can lose the user's work. */

const OWN_PREFIX = "taipan.program.";
const CURRENT_KEY = "taipan.current";
const SHARED = "shared";

/** An example's first line is a comment that names it. */
const EXAMPLES = import.meta.glob<string>("./examples/*.py", { query: "?raw", import: "default", eager: true });

/** Storage can be full or forbidden. */
function tryStorage<T>(action: (storage: Storage) => T): T | undefined {
  try {
    return action(localStorage);
  } catch {
    return undefined;
  }
}

export class Programs {
  /** By the values of the menu's options. */
  private readonly texts = new Map<string, string>();
  private readonly ownGroup = Object.assign(document.createElement("optgroup"), { label: "Yours", hidden: true });

  constructor(private readonly menu: HTMLSelectElement) {
    const examples = Object.assign(document.createElement("optgroup"), { label: "Examples" });
    menu.append(examples, this.ownGroup);
    for (const [key, text] of Object.entries(EXAMPLES))
      this.add(examples, key, text.slice(2, text.indexOf("\n")), text);
    const stored = Object.entries<string>(tryStorage((storage) => ({ ...storage })) ?? {});
    for (const [key, text] of stored.sort()) if (key.startsWith(OWN_PREFIX)) this.addOwn(key, text);
    const current = tryStorage((storage) => storage.getItem(CURRENT_KEY));
    if (current && this.texts.has(current)) menu.value = current;
    menu.addEventListener("change", () => this.noteChoice());
  }

  get text(): string {
    return this.texts.get(this.menu.value) ?? "";
  }

  chooseShared(text: string): void {
    if (!this.texts.has(SHARED)) this.menu.prepend(new Option("Shared program", SHARED));
    this.texts.set(SHARED, text);
    this.menu.value = SHARED;
  }

  /** Tells whether the text will outlast the page. An empty program is not kept. */
  save(text: string): boolean {
    if (!this.menu.value.startsWith(OWN_PREFIX)) {
      const key = `${OWN_PREFIX}${Date.now()}`;
      this.addOwn(key, text);
      this.menu.value = key;
    }
    const key = this.menu.value;
    this.texts.set(key, text);
    this.noteChoice();
    return (
      tryStorage((storage) => (text === "" ? storage.removeItem(key) : storage.setItem(key, text)) ?? true) ?? false
    );
  }

  private noteChoice(): void {
    tryStorage((storage) => storage.setItem(CURRENT_KEY, this.menu.value));
  }

  private add(group: HTMLElement, key: string, label: string, text: string): void {
    this.texts.set(key, text);
    group.append(new Option(label, key));
  }

  private addOwn(key: string, text: string): void {
    this.ownGroup.hidden = false;
    this.add(this.ownGroup, key, `Your program ${this.ownGroup.childElementCount + 1}`, text);
  }
}
