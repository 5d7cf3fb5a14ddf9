"""Typed systems in which a term acts only at some times or in some states."""

import math

from support import Case, main

NOISE = [{"input": "w", "spectrum": {"type": "white", "level": 0.05}}]


def system(rate, **keys):
    return {"system": {"rates": {"x": rate}}, "time": {"duration": 2}, "response": {"formula": "x"}, **keys}


class HiddenTerms(Case):
    def test_a_sine_whose_zeros_are_the_time_points_is_resolved(self):
        found = self.result(system("-x + 10000*sin(2*pi*400*t)", analyses=["history"]))
        self.assert_close(found["history"]["peak"], 2 * 10000 / (2 * math.pi * 400), 0.01)

    def test_white_noise_that_is_bent_only_later_or_further_out_is_refused(self):
        for rate in ("-x + w + max(x - 0.1, 0)*abs(w)", "-x + w + (t > 1)*w^2"):
            self.assert_refused(system(rate, excitation=NOISE, analyses=["statistics"]), "not linear")

    def test_a_prefixed_e_is_the_constant(self):
        problem = system("math.e", analyses=["history"])
        problem["system"] = {"rates": {"x": "math.e", "e": "0"}, "initial": {"e": 5}}
        self.assert_close(self.result(problem)["history"]["peak"], 2 * math.e, 1e-9)


if __name__ == "__main__":
    main()
