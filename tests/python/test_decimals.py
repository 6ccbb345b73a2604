import decimal
import pickle
import random
import unittest
from decimal import Context, Decimal, localcontext
from fractions import Fraction


class DecimalTest(unittest.TestCase):
    def test_results_keep_their_exponents(self):
        results = [Decimal("1.30") + Decimal("1.2"), Decimal("2.400") / 2, Decimal("1.10") ** 2, Decimal("4.00").sqrt(), Decimal(-7) % 4, Decimal("1200").normalize()]
        self.assertEqual([str(result) for result in results], ["2.50", "1.200", "1.2100", "2.0", "-3", "1.2E+3"])

    def test_directed_rounding_brackets_the_exact_result(self):
        rng = random.Random(314)
        down, up = (Context(prec=7, rounding=mode) for mode in (decimal.ROUND_FLOOR, decimal.ROUND_CEILING))
        for _ in range(200):
            a, b = (Decimal(rng.randrange(-(10**12), 10**12)).scaleb(rng.choice([-500, -3, 0, 4])) for _ in range(2))
            x, y = Fraction(a), Fraction(b)
            for name, exact in [("add", x + y), ("multiply", x * y), ("divide", x / y)]:
                low, high = getattr(down, name)(a, b), getattr(up, name)(a, b)
                self.assertTrue(low <= exact <= high)
                self.assertIn(high, (low, down.next_plus(low)))

    def test_rounding_modes(self):
        expected = {"UP": "3 -3", "DOWN": "2 -2", "CEILING": "3 -2", "FLOOR": "2 -3", "HALF_UP": "3 -3", "HALF_DOWN": "2 -2", "HALF_EVEN": "2 -2", "05UP": "2 -2"}
        for mode, text in expected.items():
            self.assertEqual([str(Decimal(x).quantize(1, "ROUND_" + mode)) for x in ("2.5", "-2.5")], text.split())

    def test_transcendental_functions(self):
        self.assertEqual(str(Decimal(1).exp()), "2.718281828459045235360287471")
        self.assertEqual(str(Decimal(10).ln()), "2.302585092994045684017991455")
        self.assertEqual(str(Decimal(2) ** Decimal("0.5")), "1.414213562373095048801688724")
        self.assertEqual(str(Decimal("0.001").log10()), "-3")

    def test_flags_and_traps(self):
        with localcontext(Context(prec=3, Emax=5, traps=[], flags=[])) as context:
            self.assertEqual(Decimal(999999) * 10, Decimal("Infinity"))
            self.assertEqual({signal for signal, met in context.flags.items() if met}, {decimal.Overflow, decimal.Inexact, decimal.Rounded})
            context.traps[decimal.FloatOperation] = True
            self.assertRaises(decimal.FloatOperation, Decimal, 0.5)
        self.assertRaises(ZeroDivisionError, Decimal(1).__truediv__, 0)
        with self.assertRaises(decimal.InvalidOperation) as caught:
            Decimal("1,5")
        self.assertEqual(caught.exception.args, ([decimal.ConversionSyntax],))

    def test_unbounded_precision(self):
        with localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN):
            self.assertEqual(Decimal(2) ** 2000, 2**2000)
            self.assertEqual(Decimal(1) / 1024, Decimal("0.0009765625"))

    def test_formatting(self):
        cases = [("1234.565", ",.2f", "1,234.56"), ("-12", "08,", "-000,012"), ("0.5", ".1%", "50.0%"), ("9.99", ".1e", "1.0e+1"), ("NaN", "*>5", "**NaN")]
        for value, spec, text in cases:
            self.assertEqual(format(Decimal(value), spec), text)

    def test_pickling(self):
        value, context = pickle.loads(pickle.dumps((Decimal("-1.50"), decimal.BasicContext)))
        self.assertEqual(value.as_tuple(), (1, (1, 5, 0), -2))
        self.assertEqual(repr(context), repr(decimal.BasicContext))


if __name__ == "__main__":
    unittest.main()
