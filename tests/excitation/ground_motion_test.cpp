#include "excitation/tools.hpp"
#include "telm/excitation/deterministic.hpp"
#include "telm/excitation/filtered.hpp"
#include "telm/excitation/rezaeian_der_kiureghian.hpp"

namespace ground_motion_test {
using namespace excitation_tools;
using Parameters = RezaeianDerKiureghian::Parameters;

constexpr double g = 9.80665;
const Parameters fitted{.arias_intensity = 0.145 * g,
                        .significant_duration = 12.3,
                        .mid_time = 6.8,
                        .omega_mid = 2 * pi * 5.9,
                        .omega_rate = 2 * pi * 0.12,
                        .zeta = 0.26};

Parameters with(Parameters parameters, double Parameters::*member, double value) {
  parameters.*member = value;
  return parameters;
}

/// When the running sum of the squares, a step apart, reaches a share of its total.
double time_of_share(const Vector& squares, double step, double share) {
  double left = share * squares.sum();
  Index i = 0;
  while (left > squares[i]) left -= squares[i++];
  return step * (static_cast<double>(i) - 0.5 + left / squares[i]);
}

TEST_CASE("the envelopes have their closed forms", "[excitation]") {
  const AminAng amin_ang({.rise_end = 2, .hold_end = 7.5, .decay = 0.5});
  for (const auto& [t, q] :
       {std::pair{-1.0, 0.0}, {0, 0}, {1, 0.25}, {2, 1}, {7.5, 1}, {9.5, std::exp(-1)}}) {
    CHECK_THAT(amin_ang(t), within_abs(q, 1e-15));
  }
  CHECK(AminAng({.hold_end = 1})(0) == 1);
  const GammaEnvelope gamma({.scale = 3, .power = 2, .decay = 0.5, .delay = 1});
  CHECK(gamma(1) == 0);
  CHECK_THAT(gamma(3), within_rel(12 * std::exp(-1), 1e-14));

  CHECK_REFUSED(AminAng({.rise_end = 2, .hold_end = 1}), "hold_end is 1, but must be finite and at least 2");
  CHECK_REFUSED(GammaEnvelope({.power = -1}), "power is -1");
  CHECK_REFUSED(GammaEnvelope::from_energy({1, 50, 10}),
                "significant_duration / mid_time is 5, but must be from");
}

TEST_CASE("a gamma envelope builds up the energy that was asked for", "[excitation]") {
  for (const double span : {0.3, 3.0, 12.3, 25.0}) {
    const GammaEnvelope q =
        GammaEnvelope::from_energy({.total = 2, .significant_duration = span, .mid_time = 6.8});
    const Vector squares = Vector::LinSpaced(60'001, 0, 120).unaryExpr(q).array().square();
    CHECK_THAT(squares.sum() * 0.002, within_rel(2, 1e-4));
    CHECK_THAT(time_of_share(squares, 0.002, 0.45), within_rel(6.8, 1e-4));
    CHECK_THAT(time_of_share(squares, 0.002, 0.95) - time_of_share(squares, 0.002, 0.05),
               within_rel(span, 1e-4));
  }
}

/// The model's formula, term by term, before the high pass.
double direct_sum(const Parameters& p, const TimeGrid& time, const Vector& u, Index point) {
  const double root = std::sqrt(1 - p.zeta * p.zeta);
  double sum = 0;
  double squares = 0;
  for (Index i = 1; i < point; ++i) {
    const double w = std::max(p.omega_mid + p.omega_rate * (time.at(i) - p.mid_time), 2 * pi * 0.3);
    const double lag = time.at(point - i);
    const double h = w / root * std::exp(-p.zeta * w * lag) * std::sin(w * root * lag);
    sum += h * u[i - 1];
    squares += h * h;
  }
  return squares > 0 ? sum / std::sqrt(squares) : 0;
}

TEST_CASE("the Rezaeian-Der Kiureghian motion is its direct sum", "[excitation][slow]") {
  for (const double step : {0.02, 0.002}) {
    // The steepest fall reaches the least frequency, and the steepest rise starts from it.
    for (const double rate : {0.0, 1e-9, fitted.omega_rate, -6.0, 7.0}) {
      for (const double zeta : {0.02, 0.26, 0.99}) {
        const TimeGrid time({.step = step, .duration = step > 0.01 ? 20.0 : 4.0});
        Parameters p = with(with(fitted, &Parameters::omega_rate, rate), &Parameters::zeta, zeta);
        p.omega_high_pass = 0;
        const RezaeianDerKiureghian motion(p, time);
        const Vector u = normals(time.steps());
        const Matrix f = load_history(motion, u);
        const Vector last_row = row_of(motion, time.steps());
        double worst = std::abs((last_row.dot(u) - f(time.steps(), 0)) / last_row.norm());
        for (Index i = 2; i < time.points(); i += 1 + i / 8) {
          worst =
              std::max(worst, std::abs(f(i, 0) / motion.envelope()(time.at(i)) - direct_sum(p, time, u, i)));
        }
        CAPTURE(step, rate, zeta);
        CHECK(worst < 1e-8);
        CHECK(f.topRows(2).isZero(0));
      }
    }
  }
}

TEST_CASE("the fitted motion has its intensity, duration and frequency", "[excitation][slow]") {
  const TimeGrid time({.step = 0.005, .duration = 40});
  const AnyExcitation motion = RezaeianDerKiureghian(with(fitted, &Parameters::omega_high_pass, 0), time);
  Vector variances(161);
  for (Index k = 0; k <= 160; ++k) variances[k] = variance_at(motion, 50 * k);
  CHECK_THAT(pi / (2 * g) * variances.sum() * 0.25, within_rel(0.145 * g, 1e-3));
  CHECK_THAT(time_of_share(variances, 0.25, 0.45), within_rel(6.8, 2e-3));
  CHECK_THAT(time_of_share(variances, 0.25, 0.95) - time_of_share(variances, 0.25, 0.05),
             within_rel(12.3, 2e-3));

  // The chance of an up-crossing in a step is acos(correlation) / (2 pi). The step itself loses 1.5% of them.
  for (const Index point : {1360, 3360}) {
    const double correlation = row_of(motion, point).normalized().dot(row_of(motion, point + 1).normalized());
    CHECK_THAT(std::acos(correlation) / (2 * pi * 0.005),
               within_rel(5.9 + 0.12 * (time.at(point) - 6.8), 0.03));
  }
}

TEST_CASE("the high pass is critically damped, and brings the ground to rest", "[excitation]") {
  const TimeGrid time({.step = 0.01, .duration = 70});
  const Vector u = normals(time.steps());
  const RezaeianDerKiureghian unfiltered(with(fitted, &Parameters::omega_high_pass, 0), time);
  const Matrix raw = load_history(unfiltered, u);
  const RezaeianDerKiureghian motion(fitted, time);
  const double w = 2 * pi * 0.15;
  const Filter high_pass = Filter::rational({1, 0, 0}, {1, 2 * w, w * w});
  CHECK(relative_error(load_history(motion, u), filtered(Deterministic(raw, time), high_pass).mean()) <
        1e-12);

  const Matrix last_velocity = Matrix::Constant(time.points(), 1, time.step());
  CHECK(pulled_back(motion, last_velocity).norm() < 1e-3 * pulled_back(unfiltered, last_velocity).norm());
}

TEST_CASE("the motion does not depend on the units", "[excitation]") {
  const Parameters in_mm_and_ms{fitted.arias_intensity,
                                12.3e3,
                                6.8e3,
                                fitted.omega_mid / 1e3,
                                fitted.omega_rate / 1e6,
                                0.26,
                                fitted.omega_least / 1e3,
                                fitted.omega_high_pass / 1e3,
                                g / 1e3};
  const Vector u = normals(900);
  CHECK(relative_error(
            1e3 * load_history(RezaeianDerKiureghian(in_mm_and_ms, TimeGrid::from_steps(10, 900)), u),
            load_history(RezaeianDerKiureghian(fitted, TimeGrid::from_steps(0.01, 900)), u)) < 1e-10);
}

TEST_CASE("a bad ground motion is refused, with the limit named", "[excitation]") {
  const auto motion = [](double Parameters::*member, double value) {
    return RezaeianDerKiureghian(with(fitted, member, value), TimeGrid({.step = 0.02, .duration = 20}));
  };
  CHECK_REFUSED(motion(&Parameters::omega_rate, 10), "below pi / step = 157.08 rad/s, or it is aliased");
  CHECK_REFUSED(motion(&Parameters::zeta, 1), "zeta is 1, but must be above 0 and below 1");
  CHECK_REFUSED(motion(&Parameters::zeta, std::nan("")), "zeta is nan");
  CHECK_REFUSED(motion(&Parameters::arias_intensity, -1), "arias_intensity is -1");
  CHECK_REFUSED(motion(&Parameters::omega_mid, 1), "omega_mid is 1, but must be finite and at least 1.88496");
  CHECK_REFUSED(motion(&Parameters::mid_time, 1), "significant_duration / mid_time is 12.3");
  CHECK_REFUSED(motion(&Parameters::omega_high_pass, -1), "omega_high_pass is -1");
}

}  // namespace ground_motion_test
