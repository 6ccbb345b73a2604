// Prints the table of benchmark results, a row as soon as it is known.

const NAME_WIDTH = 22;
const CELL_WIDTH = 9;
const COLUMNS = ["warm ms", "first ms", "speed", "peak MB"];

/** First calls shorter than this on CPython are left out of the mean: they measure the clock more than the code. */
const SHORTEST_FIRST_CALL = 0.03;

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

function milliseconds(seconds) {
  const value = seconds * 1000;
  return value >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

export function printRow(name, groups) {
  const cells = groups.map((group) => group.map((cell) => cell.padStart(CELL_WIDTH)).join(""));
  console.log([name.padEnd(NAME_WIDTH), ...cells].join(" |"));
}

export function printHeadings(title, interpreters, columns) {
  printRow(
    "",
    interpreters.map((name) => [name.padStart(CELL_WIDTH * columns.length)]),
  );
  printRow(
    title,
    interpreters.map(() => columns),
  );
}

function formatCells(result, baseline) {
  if (!result) return COLUMNS.map(() => "-");
  return [
    milliseconds(result.warm),
    milliseconds(result.first),
    baseline ? `${(baseline.warm / result.warm).toFixed(2)}x` : "-",
    result.kilobytes ? (result.kilobytes / 1024).toFixed(0) : "-",
  ];
}

export class Report {
  constructor(interpreters) {
    this.interpreters = interpreters;
    this.baseline = interpreters.indexOf("cpython");
    /** For each script, a Map of measurements from each interpreter. */
    this.scripts = [];
    printHeadings("benchmark", interpreters, COLUMNS);
  }

  /** Prints a script's rows, and returns whether the interpreters agreed on its answers. */
  add(results) {
    this.scripts.push(results);
    let agreed = true;
    for (const name of new Set(results.flatMap((measurements) => [...measurements.keys()]))) {
      const row = results.map((measurements) => measurements.get(name));
      printRow(
        name,
        row.map((result) => formatCells(result, row[this.baseline])),
      );
      const answers = new Set(row.filter(Boolean).map(({ answer }) => answer));
      if (answers.size > 1) console.log(`${name}: the answers differ: ${[...answers].join(" and ")}`);
      agreed &&= answers.size === 1;
    }
    return agreed;
  }

  /** One speed for each script, so that a script with several benchmarks counts once. */
  speeds(column, field, shortest) {
    return this.scripts.flatMap((results) => {
      const ratios = [...results[this.baseline]]
        .filter(([name, baseline]) => results[column].has(name) && baseline[field] >= shortest)
        .map(([name, baseline]) => baseline[field] / results[column].get(name)[field]);
      return ratios.length > 0 ? [geometricMean(ratios)] : [];
    });
  }

  summarise() {
    if (this.baseline < 0) return;
    const describe = (speeds) =>
      speeds.length ? `${geometricMean(speeds).toFixed(2)}x over ${speeds.length}` : "none";
    console.log("\nGeometric mean of the speed, as a multiple of CPython's:");
    for (const [column, name] of this.interpreters.entries()) {
      if (column === this.baseline) continue;
      const warm = describe(this.speeds(column, "warm", 0));
      console.log(`  ${name}: warm ${warm}; first call ${describe(this.speeds(column, "first", SHORTEST_FIRST_CALL))}`);
    }
  }
}
