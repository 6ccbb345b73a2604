/** The wheels that the user has added. The browser's cache storage keeps them, where the page may use that. */
import { PythonWorker } from "taipan";

const STORE = "taipan.wheels";

async function openStore(): Promise<Cache | undefined> {
  return globalThis.caches?.open(STORE).catch(() => undefined);
}

function addressOf(name: string): string {
  return `${location.origin}/wheels/${encodeURIComponent(name)}`;
}

async function check(content: Uint8Array): Promise<void> {
  // This also keeps out files from taipan-pack, which can hold JavaScript.
  if (String.fromCharCode(...content.subarray(0, 2)) !== "PK") throw new Error("it is not a wheel or a zip");
  const python = new PythonWorker({ packages: [content] });
  try {
    await python.listFiles();
  } finally {
    await python.close().catch(() => {});
  }
}

export class Wheels {
  private readonly contents = new Map<string, Uint8Array>();

  constructor(
    private readonly list: HTMLElement,
    private readonly onChange: () => void,
  ) {}

  get packages(): Uint8Array[] {
    return [...this.contents.values()];
  }

  async restore(): Promise<void> {
    const store = await openStore();
    for (const request of (await store?.keys()) ?? []) {
      const content = await (await store?.match(request))?.arrayBuffer();
      if (content) this.contents.set(decodeURIComponent(request.url.replace(/.*\//, "")), new Uint8Array(content));
    }
    if (this.contents.size > 0) this.show();
  }

  async add(file: File): Promise<void> {
    const content = new Uint8Array(await file.arrayBuffer());
    await check(content);
    await (await openStore())?.put(addressOf(file.name), new Response(content)).catch(() => {});
    this.contents.set(file.name, content);
    this.show();
  }

  private async remove(name: string): Promise<void> {
    await (await openStore())?.delete(addressOf(name));
    this.contents.delete(name);
    this.show();
  }

  private show(): void {
    const items = Array.from(this.contents.keys(), (name) => {
      const button = Object.assign(document.createElement("button"), { textContent: "×", ariaLabel: `Remove ${name}` });
      button.onclick = () => this.remove(name);
      const item = document.createElement("li");
      item.append(name, button);
      return item;
    });
    this.list.replaceChildren(...items);
    this.onChange();
  }
}
