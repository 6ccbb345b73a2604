// A shop whose pricing rules are Python plug-ins. Each has its own interpreter, and sees only the `shop` module.
import { arg, defineHandle, defineModule, Python, PythonError } from "taipan";

const PLUGINS = {
  bulk: `
import shop

def on_checkout(order):
    for item in shop.items(order):
        if item["quantity"] >= 10:
            shop.discount(order, item["cents"] * item["quantity"] // 10, reason=f"bulk {item['name']}")
`,
  careless: `
import shop

def on_checkout(order):
    shop.discount(order, -500, reason="surcharge")
`,
  stuck: `
def on_checkout(order):
    while True:
        pass
`,
};

const Order = defineHandle("Order");

const shop = defineModule("shop", "What a plug-in may do with an order.", (module) => {
  module.function("items(order) -- A copy of the order's lines.", [Order], (order) => order.items);
  module.function("discount(order, cents, *, reason)", [Order, arg.int32, arg.text], (order, cents, reason) => {
    if (cents <= 0) throw new PythonError("ValueError", "a discount must be positive");
    order.discounts.push({ cents, reason });
  });
});

const order = {
  items: [
    { name: "tea", cents: 350, quantity: 12 },
    { name: "teapot", cents: 2400, quantity: 1 },
  ],
  discounts: [],
};

for (const [name, source] of Object.entries(PLUGINS)) {
  const python = new Python({ modules: [shop], files: { "plugin.py": source }, timeoutMs: 2000 });
  try {
    python.import("plugin").on_checkout(Order.wrap(order));
    console.log(`${name}: done`);
  } catch (error) {
    if (!(error instanceof PythonError)) throw error;
    console.log(`${name}: ${error.type}: ${error.message}`);
  }
}
for (const { cents, reason } of order.discounts) console.log(`${cents} cents off for ${reason}`);
