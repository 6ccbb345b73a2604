/** The version of Python that Taipan implements, which is that of the library it ships. */
export const PYTHON_VERSION = { major: 3, minor: 14, micro: 2 } as const;

export const TAIPAN_VERSION = { major: 0, minor: 1, micro: 0 } as const;

export const DEFAULT_MAX_STR_DIGITS = 4300;

/** The fields of `sys.flags`, under their Python names. */
export interface Flags {
  debug: number;
  inspect: number;
  interactive: number;
  optimize: number;
  dont_write_bytecode: number;
  no_user_site: number;
  no_site: number;
  ignore_environment: number;
  verbose: number;
  bytes_warning: number;
  quiet: number;
  hash_randomization: number;
  isolated: number;
  dev_mode: boolean;
  utf8_mode: number;
  warn_default_encoding: number;
  safe_path: boolean;
  int_max_str_digits: number;
  thread_inherit_context: number;
  context_aware_warnings: number;
}

/** How an interpreter starts. Text is in the host's form, with undecodable bytes escaped. */
export interface Config {
  flags: Flags;
  argv: string[];
  originalArgv: string[];
  /** `sys.executable`; empty when no command starts this interpreter. */
  executable: string;
  /** Present if that is the `python` of a virtual environment. */
  virtualEnvironment?: { prefix: string; baseExecutable: string };
  /** Folders searched before the standard library. */
  searchPath: string[];
  warnOptions: string[];
  xOptions: string[];
  unbuffered: boolean;
  stdioEncoding: string | undefined;
  stdioErrors: string | undefined;
  cachePrefix: string | undefined;
  checkHashBasedPycs: string;
  /** What `os.cpu_count()` is told to answer, or -1. */
  cpuCount: number;
  /** `PYTHONHASHSEED`, which the command applies to the whole process. */
  hashSeed?: number;
  importTime: boolean;
  /** Whether code gives the columns of its operations, and so tracebacks have carets. */
  debugRanges: boolean;
  faultHandler: boolean;
}

export function defaultConfig(): Config {
  return {
    flags: {
      debug: 0,
      inspect: 0,
      interactive: 0,
      optimize: 0,
      dont_write_bytecode: 0,
      no_user_site: 0,
      no_site: 0,
      ignore_environment: 0,
      verbose: 0,
      bytes_warning: 0,
      quiet: 0,
      hash_randomization: 1,
      isolated: 0,
      dev_mode: false,
      utf8_mode: 0,
      warn_default_encoding: 0,
      safe_path: false,
      int_max_str_digits: DEFAULT_MAX_STR_DIGITS,
      thread_inherit_context: 0,
      context_aware_warnings: 0,
    },
    argv: [""],
    originalArgv: [],
    executable: "",
    searchPath: [],
    warnOptions: [],
    xOptions: [],
    unbuffered: false,
    stdioEncoding: undefined,
    stdioErrors: undefined,
    cachePrefix: undefined,
    checkHashBasedPycs: "default",
    cpuCount: -1,
    importTime: false,
    debugRanges: true,
    faultHandler: false,
  };
}

export function versionText({ major, minor, micro }: { major: number; minor: number; micro: number }): string {
  return `${major}.${minor}.${micro}`;
}

/** `sys.version`, in the form that `platform` parses. */
export function fullVersion(): string {
  return `${versionText(PYTHON_VERSION)} (main, Jan  1 2026, 00:00:00) [Taipan ${versionText(TAIPAN_VERSION)}]`;
}
