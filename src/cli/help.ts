import type { CommandLine } from "./command-line.ts";

export const USAGE = "usage: taipan [option] ... [-c cmd | -m mod | file | -] [arg] ...\n";

const OPTIONS = `
What to run (the arguments after it go to sys.argv):
  file      a script, or a folder or zip file that holds __main__.py
  -c cmd    the Python code in cmd
  -m mod    a module, or a package's __main__
  -         standard input; the default, and a prompt on a terminal

Options:
  -b        warn when bytes are compared with str or passed to str() (-bb: raise)
  -B        write no .pyc files
  -E        ignore the PYTHON* environment variables
  -h        print this help; --help-env, --help-xoptions and --help-all print more
  -i        go to the prompt after the program
  -I        isolate from the user's set-up: -E, -P and -s
  -O        drop assert statements and set __debug__ to False (-OO: docstrings too)
  -P        keep the script's or the current folder out of sys.path
  -q        print no banner at the prompt
  -s        keep the user's site-packages out of sys.path
  -S        do not import site
  -u        leave stdout and stderr unbuffered
  -v        report each import
  -V        print the version (-VV: with Taipan's)
  -W arg    add a warning filter, action:message:category:module:line
  -x        skip the script's first line
  -X opt    set an implementation option; see --help-xoptions
  --check-hash-based-pycs default|always|never
            when a hash-based .pyc file is compared with its source
`;

const ENVIRONMENT = `
Environment variables:
  PYTHONPATH                 folders, separated by ':', searched before the standard library
  PYTHONHOME                 ignored: the library is always the one beside Taipan
  PYTHONSTARTUP              a file to run before the first prompt
  PYTHONIOENCODING           encoding[:errors] of the standard streams
  PYTHONBREAKPOINT           the function that breakpoint() calls; 0 for none
  PYTHONWARNINGS             like -W, separated by commas
  PYTHONDONTWRITEBYTECODE    like -B
  PYTHONINSPECT              like -i
  PYTHONNOUSERSITE           like -s
  PYTHONOPTIMIZE             like -O
  PYTHONSAFEPATH             like -P
  PYTHONUNBUFFERED           like -u
  PYTHONVERBOSE              like -v
  TAIPAN_NO_CACHE            keep no compiled programs in the cache folder
  TAIPAN_SPECIALIZE          specialise all code at once, to test the compiler
  TAIPAN_DEBUG               show the JavaScript stack of an internal error
`;

const X_OPTIONS = `
Implementation options, and the variables that do the same:
  -X context_aware_warnings=0|1   PYTHON_CONTEXT_AWARE_WARNINGS   keep warning filters in a context variable
  -X cpu_count=N|default          PYTHON_CPU_COUNT                what os.cpu_count() answers
  -X dev                          PYTHONDEVMODE                   show all warnings, and make more checks
  -X faulthandler                 PYTHONFAULTHANDLER              enable faulthandler
  -X no_debug_ranges              PYTHONNODEBUGRANGES             leave the carets out of tracebacks
  -X importtime                   PYTHONPROFILEIMPORTTIME         report how long each import takes
  -X int_max_str_digits=N         PYTHONINTMAXSTRDIGITS           limit conversions between int and str; 0 for none
  -X pycache_prefix=PATH          PYTHONPYCACHEPREFIX             keep .pyc files under PATH
  -X thread_inherit_context=0|1   PYTHON_THREAD_INHERIT_CONTEXT   start threads in a copy of the caller's context
  -X utf8[=0|1]                   PYTHONUTF8                      UTF-8 mode
  -X warn_default_encoding        PYTHONWARNDEFAULTENCODING       warn when open() is given no encoding
`;

export function helpText(topic: NonNullable<CommandLine["help"]>): string {
  switch (topic) {
    case "options":
      return USAGE + OPTIONS;
    case "environment":
      return ENVIRONMENT.trimStart();
    case "xoptions":
      return X_OPTIONS.trimStart();
    case "all":
      return USAGE + OPTIONS + ENVIRONMENT + X_OPTIONS;
  }
}
