import sys
import unittest

if sys.platform == "linux":
    import resource


@unittest.skipUnless(sys.platform == "linux", "needs Linux")
class Resources(unittest.TestCase):
    def test_a_limit_can_be_lowered_and_restored(self):
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        resource.setrlimit(resource.RLIMIT_NOFILE, (soft - 1, hard))
        self.assertEqual(resource.prlimit(0, resource.RLIMIT_NOFILE), (soft - 1, hard))

    def test_bad_arguments(self):
        self.assertRaises(ValueError, resource.getrlimit, 99)
        self.assertRaises(ValueError, resource.setrlimit, resource.RLIMIT_CORE, (2, 1))
        self.assertRaises(ValueError, resource.getrusage, 99)

    def test_usage(self):
        usage = resource.getrusage(resource.RUSAGE_SELF)
        self.assertGreater(usage.ru_utime, 0.0)
        self.assertGreater(usage.ru_maxrss, 1000)


if __name__ == "__main__":
    unittest.main()
