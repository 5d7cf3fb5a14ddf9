"""A problem of version 1 still runs, and its result keeps every key. The files in version1/ are never edited."""

import json

from support import HERE, Case, as_given, main

# These may change with the methods; their keys and kinds may not.
FREE = {"program", "evaluations", "samples", "cost", "method", "cov", "first_passage_cov", "telm_is"}


class Version1(Case):
    def check(self, found, stored, path):
        self.assertIs(type(found), type(stored), path)
        if isinstance(stored, dict):
            for key in stored.keys() - {"notes"}:
                self.assertIn(key, found, path)
                self.check(found[key], stored[key], [*path, key])
        elif isinstance(stored, list):
            self.assertEqual(len(found), len(stored), path)
            for pair in zip(found, stored):
                self.check(*pair, path)
        elif path[-1] in FREE:
            pass
        elif isinstance(stored, float):
            # Two samples of a c.o.v. of 5% agree within 25%.
            sampled = "first_passage" in path or "exceedance" in path[:-1]
            self.assertAlmostEqual(found, stored, delta=(0.25 if sampled else 0.01) * abs(stored) + 1e-9, msg=path)
        else:
            self.assertEqual(found, stored, path)

    def test_stored_results(self):
        for name in ["random_load", "random_structure"]:
            stored = json.loads((HERE / "version1" / f"{name}.result.json").read_text())
            problem = json.loads((HERE / "version1" / f"{name}.json").read_text())
            self.write((HERE / "version1" / "pulse.txt").read_bytes(), "pulse.txt")
            self.check(self.result(as_given(problem)), stored, [name])

    def test_the_files_run_unchanged(self):
        for name in ["random_load", "random_structure"]:
            stored = json.loads((HERE / "version1" / f"{name}.result.json").read_text())
            self.assertLessEqual(stored.keys() - {"notes"}, self.result(HERE / "version1" / f"{name}.json").keys())


if __name__ == "__main__":
    main()
