import time
import unittest
import uuid


class TimeBased(unittest.TestCase):
    def test_they_are_distinct_and_carry_the_time(self):
        made = [uuid.uuid1() for _ in range(50)]
        self.assertEqual(len(set(made)), 50)
        self.assertEqual({(each.version, each.variant) for each in made}, {(1, uuid.RFC_4122)})
        self.assertAlmostEqual((made[0].time - 0x01B21DD213814000) / 1e7, time.time(), delta=3600)


if __name__ == "__main__":
    unittest.main()
