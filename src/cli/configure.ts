// Makes an interpreter's configuration from the command line and the PYTHON* environment variables.
import { PLATFORM, searchPathSeparator } from "../host/index.ts";
import { type Config, defaultConfig, type Flags } from "../runtime/index.ts";
import type { CommandLine } from "./command-line.ts";

/** A setting with a value that makes no sense. */
export class ConfigError extends Error {}

const SMALLEST_MAX_STR_DIGITS = 640;
const LARGEST_INT = 2 ** 31 - 1;

/** A setting's text, and the name by which the user gave it. */
interface Setting {
  readonly origin: string;
  readonly value: string | undefined;
}

function parseInteger(text: string | undefined): number | undefined {
  return text !== undefined && /^\s*[+-]?\d+$/.test(text) && Number(text) <= LARGEST_INT ? Number(text) : undefined;
}

class Settings {
  readonly ignoresEnvironment: boolean;

  constructor(
    private readonly line: CommandLine,
    private readonly getEnv: (name: string) => string | undefined,
  ) {
    this.ignoresEnvironment = line.counts.has("E") || line.counts.has("I");
  }

  /** An empty variable counts as unset. */
  variable(name: string): string | undefined {
    return this.ignoresEnvironment ? undefined : this.getEnv(name) || undefined;
  }

  /** The greater of an option's count and a variable's number; a variable that is no number counts as 1. */
  level(letter: string, variable: string): number {
    const text = this.variable(variable);
    const number = text === undefined ? 0 : (parseInteger(text) ?? 1);
    return Math.max(this.line.counts.get(letter) ?? 0, number < 0 ? 1 : number);
  }

  /** `-X name[=value]`, or else the variable that does the same. */
  find(name: string, variable: string): Setting | undefined {
    const option = this.line.xOptions.find((text) => text.split("=")[0] === name);
    if (option !== undefined) {
      return { origin: `-X ${name}`, value: option === name ? undefined : option.slice(name.length + 1) };
    }
    const value = this.variable(variable);
    return value === undefined ? undefined : { origin: variable, value };
  }
}

function readZeroOrOne(setting: Setting | undefined): number {
  if (setting === undefined) return 0;
  if (setting.value === "0" || setting.value === "1") return Number(setting.value);
  throw new ConfigError(`${setting.origin}=n: n is missing or invalid`);
}

function readUtf8Mode(setting: Setting | undefined, locale: string | undefined): number {
  if (setting === undefined) return Number(locale === undefined || locale === "C" || locale === "POSIX");
  const { origin, value = "1" } = setting;
  if (value === "0" || value === "1") return Number(value);
  throw new ConfigError(`invalid ${origin} ${origin.startsWith("-") ? "option" : "environment variable"} value`);
}

function readMaxStrDigits({ origin, value }: Setting): number {
  const limit = parseInteger(value);
  if (limit !== undefined && (limit === 0 || limit >= SMALLEST_MAX_STR_DIGITS)) return limit;
  throw new ConfigError(`${origin}: invalid limit; must be >= ${SMALLEST_MAX_STR_DIGITS} or 0 for unlimited.`);
}

function readCpuCount(setting: Setting | undefined): number {
  if (setting === undefined || setting.value === "default") return -1;
  const count = parseInteger(setting.value);
  if (count !== undefined && count > 0) return count;
  throw new ConfigError("-X cpu_count=n option: n is missing or an invalid number, n must be greater than 0");
}

function readHashSeed(seed: string | undefined): number | undefined {
  if (seed === undefined || seed === "random") return undefined;
  if (/^\d+$/.test(seed) && Number(seed) < 2 ** 32) return Number(seed);
  throw new ConfigError('PYTHONHASHSEED must be "random" or an integer in range [0; 4294967295]');
}

function checkUnusedSettings(settings: Settings): void {
  const gil = settings.find("gil", "PYTHON_GIL");
  if (gil?.value === "0") throw new ConfigError("Disabling the GIL is not supported by this build");
  if (gil !== undefined && gil.value !== "1") throw new ConfigError('PYTHON_GIL / -X gil must be "0" or "1"');
}

function readFlags(flags: Flags, line: CommandLine, settings: Settings, locale: string | undefined): void {
  const given = (letter: string) => Number(line.counts.has(letter));
  flags.isolated = given("I");
  flags.ignore_environment = Number(settings.ignoresEnvironment);
  flags.debug = Math.min(1, settings.level("d", "PYTHONDEBUG"));
  flags.inspect = Math.min(1, settings.level("i", "PYTHONINSPECT"));
  flags.interactive = given("i");
  flags.optimize = settings.level("O", "PYTHONOPTIMIZE");
  flags.dont_write_bytecode = Math.min(1, settings.level("B", "PYTHONDONTWRITEBYTECODE"));
  flags.no_user_site = Math.min(1, flags.isolated + settings.level("s", "PYTHONNOUSERSITE"));
  flags.no_site = given("S");
  flags.verbose = settings.level("v", "PYTHONVERBOSE");
  flags.bytes_warning = line.counts.get("b") ?? 0;
  flags.quiet = given("q");
  flags.safe_path = flags.isolated + given("P") > 0 || settings.variable("PYTHONSAFEPATH") !== undefined;
  flags.dev_mode = settings.find("dev", "PYTHONDEVMODE") !== undefined;
  flags.utf8_mode = readUtf8Mode(settings.find("utf8", "PYTHONUTF8"), locale);
  flags.warn_default_encoding = settings.find("warn_default_encoding", "PYTHONWARNDEFAULTENCODING") ? 1 : 0;
  for (const name of ["thread_inherit_context", "context_aware_warnings"] as const) {
    flags[name] = readZeroOrOne(settings.find(name, `PYTHON_${name.toUpperCase()}`));
  }
  const digits = settings.find("int_max_str_digits", "PYTHONINTMAXSTRDIGITS");
  if (digits !== undefined) flags.int_max_str_digits = readMaxStrDigits(digits);
}

/** From the weakest to the strongest, which is the order of `sys.warnoptions`. */
function listWarnOptions({ dev_mode, bytes_warning }: Flags, line: CommandLine, settings: Settings): string[] {
  const options = dev_mode ? ["default"] : [];
  options.push(...(settings.variable("PYTHONWARNINGS")?.split(",").filter(Boolean) ?? []), ...line.warnOptions);
  if (bytes_warning > 0) options.push(`${bytes_warning > 1 ? "error" : "default"}::BytesWarning`);
  return [...new Set(options)];
}

function readStdioEncoding(config: Config, settings: Settings, locale: string | undefined): void {
  const [encoding, errors] = settings.variable("PYTHONIOENCODING")?.split(/:(.*)/s) ?? [];
  // In these locales the system says nothing about the bytes on a stream, so Python passes any through.
  const isPlainLocale = config.flags.utf8_mode === 1 || locale === undefined || /^(C|POSIX)(\.|$)/.test(locale);
  config.stdioEncoding = encoding || undefined;
  config.stdioErrors = errors || (!encoding && isPlainLocale ? "surrogateescape" : "strict");
}

export function configure(line: CommandLine, getEnv: (name: string) => string | undefined): Config {
  const settings = new Settings(line, getEnv);
  const locale = getEnv("LC_ALL") || getEnv("LC_CTYPE") || getEnv("LANG") || undefined;
  const config = defaultConfig();
  checkUnusedSettings(settings);
  config.hashSeed = line.counts.has("R") ? undefined : readHashSeed(settings.variable("PYTHONHASHSEED"));
  config.flags.hash_randomization = Number(config.hashSeed !== 0);
  readFlags(config.flags, line, settings, locale);
  readStdioEncoding(config, settings, locale);
  config.argv = line.argv;
  config.searchPath = settings.variable("PYTHONPATH")?.split(searchPathSeparator(PLATFORM)) ?? [];
  config.warnOptions = listWarnOptions(config.flags, line, settings);
  config.xOptions = line.xOptions;
  config.unbuffered = settings.level("u", "PYTHONUNBUFFERED") > 0;
  config.cachePrefix = settings.find("pycache_prefix", "PYTHONPYCACHEPREFIX")?.value || undefined;
  config.checkHashBasedPycs = line.checkHashBasedPycs;
  config.cpuCount = readCpuCount(settings.find("cpu_count", "PYTHON_CPU_COUNT"));
  config.debugRanges = settings.find("no_debug_ranges", "PYTHONNODEBUGRANGES") === undefined;
  config.importTime = settings.find("importtime", "PYTHONPROFILEIMPORTTIME") !== undefined;
  config.faultHandler = config.flags.dev_mode || settings.find("faulthandler", "PYTHONFAULTHANDLER") !== undefined;
  return config;
}
