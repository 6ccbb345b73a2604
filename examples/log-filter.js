// Prints the lines of a log that match a pattern, whatever its line endings and even if some bytes are not text.
// usage: node examples/log-filter.js PATTERN [FILE]
import { open, stderr, stdin, stdout } from "taipan/io";

const [pattern, path] = process.argv.slice(2);
if (pattern === undefined) {
  stderr.write("usage: log-filter.js PATTERN [FILE]\n");
  process.exit(2);
}

const wanted = new RegExp(pattern);
const log = open(path ?? stdin.fileno(), "r", { errors: "replace" });
let number = 0;
for (const line of log) {
  number++;
  if (wanted.test(line)) stdout.write(`${number}: ${line}`);
}
log.close();
