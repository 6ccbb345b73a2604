/** All of Taipan as plain data, which a page can hand to a worker. scripts/build/browser.js writes it. */
export interface Image {
  /** The code of loader.ts: an expression that gives its `boot`. */
  readonly loader: string;
  /** The code of the chunks that every run needs, by name. */
  readonly chunks: Readonly<Record<string, string>>;
  readonly packs: readonly Pack[];
  /** For each pack, its URL or else its content in base 64. */
  readonly sources: readonly ({ readonly url: string } | { readonly base64: string })[];
  /** A hash of all of the build. */
  readonly id: string;
  readonly nativeModules: readonly string[];
  readonly compilerHash: string;
}

/** Files joined and deflated: the size of each, in order, by its path in dist/. */
export type Pack = Readonly<Record<string, number>>;
