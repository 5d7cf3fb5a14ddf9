#include "telm/core/detail/fft.hpp"

#include "support/catch.hpp"
#include "telm/core/random.hpp"

namespace fft_test {
using namespace telm;
using Complex = std::complex<double>;

ComplexVector complex_normals(Index size, std::uint64_t seed) {
  ComplexVector x(size);
  x.real() = RandomStream(seed).normals(0, size);
  x.imag() = RandomStream(seed).normals(1, size);
  return x;
}

TEST_CASE("a convolution is its direct sum, whatever the lengths", "[fft]") {
  for (const Index points : {1, 2, 15, 16, 17, 100, 333, 1025}) {
    for (const Index taps : {0, 1, 2, 8, 9, 33, 130, 1100}) {
      const Vector x = RandomStream(1).normals(0, points);
      const Vector kernel = RandomStream(2).normals(0, taps);
      Vector expected = Vector::Zero(points);
      for (Index k = 0; k < std::min(taps, points); ++k)
        expected.tail(points - k) += kernel[k] * x.head(points - k);
      CAPTURE(points, taps);
      CHECK((detail::Convolution(kernel, x.size())(x) - expected).norm() <= 1e-13 * x.norm() * kernel.norm());
    }
  }
}

TEST_CASE("the chirp-z transform is its direct sum, and its adjoint is its adjoint", "[fft]") {
  for (const Index inputs : {1, 2, 16, 17, 150}) {
    for (const Index outputs : {1, 16, 31, 700}) {
      const double angle = inputs % 2 == 0 ? 0.0123 : -0.9;
      const detail::ChirpZ transform(angle, 0.5, inputs, outputs);
      const ComplexVector x = complex_normals(inputs, 3);
      const ComplexVector weights = complex_normals(outputs, 4);
      ComplexVector expected = ComplexVector::Zero(outputs);
      for (Index j = 0; j < outputs; ++j) {
        for (Index k = 0; k < inputs; ++k)
          expected[j] += x[k] * std::polar(1.0, angle * static_cast<double>((2 * k + 1) * j) / 2);
      }
      ComplexVector back(inputs);
      transform.run_adjoint(
          [&](Index j) {
            return detail::Phasor<double>{weights[j].real(), weights[j].imag()};
          },
          [&](Index k, const detail::Phasor<double>& z) { back[k] = Complex(z.re, z.im); });
      CAPTURE(inputs, outputs);
      CHECK((transform(x) - expected).norm() < 1e-10 * expected.norm());
      CHECK(std::abs(weights.dot(transform(x)) - back.dot(x)) < 1e-13 * weights.norm() * expected.norm());
    }
  }
}

}  // namespace fft_test
