// The standard spectra of a sea's elevation and of gusts.
#include <telm/excitation/two_peak_seas.hpp>

#include "problem/file/spectrum.hpp"

namespace analyze {
namespace {

class PiersonMoskowitzSpec : public HarmonicSpectrumSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"pierson_moskowitz", "PiersonMoskowitz",
            "The elevation of a fully developed sea. It is made from harmonics."};
  }

  void describe(Keys& keys) override {
    keys.required("significant_height", significant_height_, "length",
                  "Four times the elevation's deviation.")
        .positive();
    keys.required("peak_period", peak_period_, "s", "The period at which the spectrum peaks.");
  }

 protected:
  Number significant_height_;
  Number peak_period_;

 private:
  [[nodiscard]] telm::Spectrum spectrum(const Evaluation& at) const override {
    return telm::Spectrum::pierson_moskowitz({at(significant_height_), at(peak_period_)});
  }
};

class JonswapSpec : public PiersonMoskowitzSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"jonswap", "Jonswap", "The elevation of a growing sea. It is made from harmonics."};
  }

  void describe(Keys& keys) override {
    PiersonMoskowitzSpec::describe(keys);
    keys.optional("peak_enhancement", peak_enhancement_, "", "The factor gamma that sharpens the peak.")
        .always_named();
  }

 private:
  [[nodiscard]] telm::Spectrum spectrum(const Evaluation& at) const override {
    return telm::Spectrum::jonswap({at(significant_height_), at(peak_period_), at(peak_enhancement_)});
  }

  Number peak_enhancement_ = telm::Spectrum::Jonswap().peak_enhancement;
};

/// The length of a metre in the problem's unit, which is the metre unless it names another.
double metre_in(const Draw& at) { return at.units().length ? 1 / at.units().length->size : 1; }

class TorsethaugenSpec : public PiersonMoskowitzSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"torsethaugen", "Torsethaugen",
            "The elevation of [a swell and a wind sea](long-term.md#seas-with-two-peaks) in the North Sea. "
            "It is made from harmonics."};
  }
  [[nodiscard]] Traits traits() const override { return {.has_two_peaks = true}; }

 private:
  [[nodiscard]] telm::Spectrum spectrum(const Evaluation& at) const override {
    return telm::torsethaugen({at(significant_height_), at(peak_period_), metre_in(at)});
  }
};

class OchiHubbleSpec : public HarmonicSpectrumSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"ochi_hubble", "OchiHubble",
            "The elevation of [a swell and a wind sea](long-term.md#seas-with-two-peaks). Give the height "
            "and the period of "
            "each, or `significant_height` alone. It is made from harmonics."};
  }
  [[nodiscard]] Traits traits() const override { return {.has_two_peaks = true}; }

  // The two parts have keys of their own, since a state sets every number that has its key.
  void describe(Keys& keys) override {
    keys.optional("significant_height", whole_height_, "length",
                  "That of the whole sea, for the most probable spectrum of the North Atlantic.")
        .positive();
    keys.optional("swell_height", swell_.height, "length", "The significant height of the swell.")
        .non_negative();
    keys.optional("swell_period", swell_.period, "s", "The peak period of the swell.");
    keys.optional("swell_shape", swell_.shape, "", "The swell's lambda, which sharpens its peak.")
        .positive()
        .always_named();
    keys.optional("wind_sea_height", wind_sea_.height, "length", "The significant height of the wind sea.")
        .non_negative();
    keys.optional("wind_sea_period", wind_sea_.period, "s", "The peak period of the wind sea.");
    keys.optional("wind_sea_shape", wind_sea_.shape, "",
                  "The wind sea's lambda. With 1 it is Pierson and Moskowitz's.")
        .positive()
        .always_named();
  }

  void check() const override {
    const Names of_parts{"swell_height", "swell_period", "wind_sea_height", "wind_sea_period"};
    if (!whole_height_) return require(of_parts);
    forbid(joined(of_parts, {"swell_shape", "wind_sea_shape"}),
           R"(does not go with "significant_height", which sets it)");
  }

 private:
  struct PartKeys {
    std::optional<Number> height = {};
    std::optional<Number> period = {};
    Number shape = 1;

    [[nodiscard]] telm::WaveSystem system(const Draw& at) const {
      return {at(height).value_or(0), at(period).value_or(0), at(shape)};
    }
  };

  [[nodiscard]] telm::Spectrum spectrum(const Evaluation& at) const override {
    if (!whole_height_) return telm::ochi_hubble({swell_.system(at), wind_sea_.system(at)});
    if (at(swell_.shape) != usual_swell_shape || at(wind_sea_.shape) != 1)
      place["significant_height"].refuse("sets the shapes itself, so a state cannot");
    return telm::ochi_hubble(telm::most_probable_ochi_hubble(at(*whole_height_), metre_in(at)));
  }

  /// That of Ochi and Hubble's most probable spectrum, at any height.
  static constexpr double usual_swell_shape = 3;

  std::optional<Number> whole_height_;
  PartKeys swell_{.shape = usual_swell_shape};
  PartKeys wind_sea_;
};

class GustSpec : public HarmonicSpectrumSpec {
 public:
  void describe(Keys& keys) override {
    keys.required("mean_speed", mean_speed_, "length/s",
                  "The mean wind speed. It shapes the gusts, and is not added to them.");
    keys.required("deviation", deviation_, "length/s", "The standard deviation of the gusts.").positive();
    keys.required("length", length_, "length", "The length scale of the turbulence.");
  }

 protected:
  [[nodiscard]] telm::Spectrum::Wind wind(const Draw& at) const {
    return {at(mean_speed_), at(deviation_), at(length_)};
  }

 private:
  Number mean_speed_;
  Number deviation_;
  Number length_;
};

class DavenportSpec : public GustSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"davenport", "Davenport", "Davenport's spectrum of gusts. It is made from harmonics."};
  }

 private:
  [[nodiscard]] telm::Spectrum spectrum(const Evaluation& at) const override {
    return telm::Spectrum::davenport(wind(at));
  }
};

class KaimalSpec : public GustSpec {
 public:
  [[nodiscard]] About about() const override {
    return {"kaimal", "Kaimal", "Kaimal's spectrum of gusts. It is made from harmonics."};
  }

 private:
  [[nodiscard]] telm::Spectrum spectrum(const Evaluation& at) const override {
    return telm::Spectrum::kaimal(wind(at));
  }
};

const Registered<SpectrumSpec, PiersonMoskowitzSpec, JonswapSpec, TorsethaugenSpec, OchiHubbleSpec,
                 DavenportSpec, KaimalSpec>
    sea_and_wind_spectra;

}  // namespace
}  // namespace analyze
