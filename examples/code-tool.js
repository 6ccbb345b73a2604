// A language model's code tool. Variables last between its calls, and whatever goes wrong is text that it can act on.
import { PythonWorker } from "taipan";

const ORDERS = [
  { item: "tea", cents: 450, placed: new Date("2026-03-02T09:00:00Z") },
  { item: "tea", cents: 900, placed: new Date("2026-03-07T15:30:00Z") },
  { item: "jam", cents: 320, placed: new Date("2026-03-08T11:00:00Z") },
];

async function search(item) {
  return ORDERS.filter((order) => order.item === item);
}

/** One for each conversation. */
function makeCodeTool() {
  const python = new PythonWorker({ maxMemoryMb: 256, maxOutputBytes: 10_000, timeoutMs: 60_000 });
  return {
    name: "python",
    description: "Runs Python 3.14. `await search(item)` gives that item's orders, with `cents` and `placed`.",
    async call({ code }, signal) {
      const { stdout, stderr, repr, error } = await python.execute(code, {
        globals: { search },
        computeMs: 2000,
        signal,
      });
      return stdout + stderr + (error?.traceback ?? repr ?? "");
    },
    close: () => python.close(),
  };
}

// These stand for what a model would send, mistakes included.
const CALLS = [
  "orders = await search('tea')\nlen(orders)",
  "sum(order['price'] for order in orders)",
  "total = 0\nwhile orders: total += orders[0]['cents']",
  "for order in orders: print(f\"{order['placed']:%A}: {order['cents']}\")",
];

const tool = makeCodeTool();
for (const code of CALLS) console.log((await tool.call({ code })).trimEnd());
await tool.close();
