/** The numbers of SQLite's C interface. Each name here follows `SQLITE_`. */

// biome-ignore format: a table
export const Code = {
  OK: 0, ERROR: 1, INTERNAL: 2, PERM: 3, ABORT: 4, BUSY: 5, LOCKED: 6, NOMEM: 7, READONLY: 8, INTERRUPT: 9, IOERR: 10,
  CORRUPT: 11, NOTFOUND: 12, FULL: 13, CANTOPEN: 14, PROTOCOL: 15, EMPTY: 16, SCHEMA: 17, TOOBIG: 18, CONSTRAINT: 19,
  MISMATCH: 20, MISUSE: 21, NOLFS: 22, AUTH: 23, FORMAT: 24, RANGE: 25, NOTADB: 26, NOTICE: 27, WARNING: 28, ROW: 100,
  DONE: 101,
} as const;

type Primary = keyof typeof Code;

/** An extended code is its primary one, with its position here (from 1) in the second byte. A dash is a gap. */
const EXTENSIONS: Readonly<Partial<Record<Primary, string>>> = {
  OK: "LOAD_PERMANENTLY SYMLINK",
  ERROR: "MISSING_COLLSEQ RETRY SNAPSHOT",
  ABORT: "- ROLLBACK",
  BUSY: "RECOVERY SNAPSHOT TIMEOUT",
  LOCKED: "SHAREDCACHE VTAB",
  READONLY: "RECOVERY CANTLOCK ROLLBACK DBMOVED CANTINIT DIRECTORY",
  IOERR:
    "READ SHORT_READ WRITE FSYNC DIR_FSYNC TRUNCATE FSTAT UNLOCK RDLOCK DELETE BLOCKED NOMEM ACCESS CHECKRESERVEDLOCK " +
    "LOCK CLOSE DIR_CLOSE SHMOPEN SHMSIZE SHMLOCK SHMMAP SEEK DELETE_NOENT MMAP GETTEMPPATH CONVPATH VNODE AUTH " +
    "BEGIN_ATOMIC COMMIT_ATOMIC ROLLBACK_ATOMIC DATA CORRUPTFS",
  CORRUPT: "VTAB SEQUENCE INDEX",
  CANTOPEN: "NOTEMPDIR ISDIR FULLPATH CONVPATH DIRTYWAL SYMLINK",
  CONSTRAINT: "CHECK COMMITHOOK FOREIGNKEY FUNCTION NOTNULL PRIMARYKEY TRIGGER UNIQUE VTAB ROWID PINNED",
  AUTH: "USER",
  NOTICE: "RECOVER_WAL RECOVER_ROLLBACK",
  WARNING: "AUTOINDEX",
};

/** Names that count up from `first`. */
function numbered(prefix: string, first: number, names: string, step = 1): Record<string, number> {
  const entries = names.split(" ").map((name, index) => [name, first + index * step] as const);
  return Object.fromEntries(entries.filter(([name]) => name !== "-").map(([name, value]) => [prefix + name, value]));
}

/** The primary codes and the extended ones. */
export const RESULT_CODES: Readonly<Record<string, number>> = Object.assign(
  { ...Code },
  ...Object.entries(EXTENSIONS).map(([name, names]) => numbered(`${name}_`, Code[name as Primary] + 256, names, 256)),
);

export const AUTHORIZER_CODES: Readonly<Record<string, number>> = {
  DENY: 1,
  IGNORE: 2,
  ...numbered("CREATE_", 1, "INDEX TABLE TEMP_INDEX TEMP_TABLE TEMP_TRIGGER TEMP_VIEW TRIGGER VIEW"),
  DELETE: 9,
  ...numbered("DROP_", 10, "INDEX TABLE TEMP_INDEX TEMP_TABLE TEMP_TRIGGER TEMP_VIEW TRIGGER VIEW"),
  ...numbered("", 18, "INSERT PRAGMA READ SELECT TRANSACTION UPDATE ATTACH DETACH ALTER_TABLE REINDEX ANALYZE"),
  ...numbered("", 29, "CREATE_VTABLE DROP_VTABLE FUNCTION SAVEPOINT RECURSIVE"),
};

export const LIMITS: Readonly<Record<string, number>> = numbered(
  "LIMIT_",
  0,
  "LENGTH SQL_LENGTH COLUMN EXPR_DEPTH COMPOUND_SELECT VDBE_OP FUNCTION_ARG ATTACHED LIKE_PATTERN_LENGTH " +
    "VARIABLE_NUMBER TRIGGER_DEPTH WORKER_THREADS",
);

export const SWITCHES: Readonly<Record<string, number>> = numbered(
  "DBCONFIG_",
  1002,
  "ENABLE_FKEY ENABLE_TRIGGER ENABLE_FTS3_TOKENIZER ENABLE_LOAD_EXTENSION NO_CKPT_ON_CLOSE ENABLE_QPSG TRIGGER_EQP " +
    "RESET_DATABASE DEFENSIVE WRITABLE_SCHEMA LEGACY_ALTER_TABLE DQS_DML DQS_DDL ENABLE_VIEW LEGACY_FILE_FORMAT " +
    "TRUSTED_SCHEMA",
);

export const Datatype = { INTEGER: 1, FLOAT: 2, TEXT: 3, BLOB: 4, NULL: 5 } as const;

// biome-ignore format: a table
export const Open = {
  READONLY: 1, READWRITE: 2, CREATE: 4, EXCLUSIVE: 0x10, URI: 0x40, MAIN_DB: 0x100, MAIN_JOURNAL: 0x800,
  SUPER_JOURNAL: 0x4000, WAL: 0x80000,
} as const;

export const UTF8 = 1;
/** In place of a destructor: SQLite copies the value. */
export const TRANSIENT = -1;

export function primaryOf(code: number): number {
  return code & 0xff;
}
