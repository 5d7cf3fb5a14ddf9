#include "telm/core/executor.hpp"

#include <stdexcept>

#include "support/catch.hpp"
#include "telm/core/detail/transfer.hpp"

namespace executor_test {

using namespace telm;

Vector repeated(Index i) { return Vector::Constant(i % 4, static_cast<double>(i)); }

TEST_CASE("an executor returns results in the tasks' order") {
  const AnyExecutor executor = Threads(GENERATE(0, 1, 3));
  const std::vector<Vector> results = executor.map(50, repeated);
  REQUIRE(results.size() == 50);
  for (Index i = 0; i < 50; ++i) CHECK(results[i] == repeated(i));
  CHECK(executor.map(0, repeated).empty());
}

TEST_CASE("the first task's exception reaches the caller with its type") {
  const Threads threads(GENERATE(1, 4));
  const Task task = [](Index i) {
    if (i == 5) throw std::domain_error("fifth");
    if (i > 5) throw std::range_error("later");
    return Vector();
  };
  CHECK_THROWS_AS(threads.map(20, task), std::domain_error);
  CHECK_THROWS_AS(Threads(-1), InvalidArgument);
}

struct Unanimous {
  [[nodiscard]] static std::vector<Vector> map(Index count, const Task& task) {
    return Threads(1).map(count, task);
  }
  [[nodiscard]] static bool any(bool /*flag*/) { return true; }
};

TEST_CASE("AnyExecutor passes a vote on only to an executor that spans processes") {
  CHECK_FALSE(AnyExecutor().any(false));
  CHECK(AnyExecutor().any(true));
  CHECK(AnyExecutor(Unanimous()).any(false));
}

struct Parcel {
  telm::Index count = 0;
  telm::Matrix table = {};
  std::vector<std::optional<std::pair<bool, double>>> items = {};

  auto fields() { return std::tie(count, table, items); }
};

TEST_CASE("Structured results pass through an executor whole") {
  const auto make = [](telm::Index k) {
    return Parcel{(telm::Index{1} << 52) + k,
                  telm::Matrix::Constant(k, 3 - k, 0.5),
                  {std::nullopt, std::pair(k == 1, -0.1)}};
  };
  const std::vector<Parcel> parcels = telm::detail::map_results(telm::Threads(2), 4, make);
  REQUIRE(parcels.size() == 4);
  for (telm::Index k = 0; k < 4; ++k) {
    Parcel own = make(k);
    Parcel passed = parcels[k];
    REQUIRE(passed.table.rows() == k);
    CHECK((own.fields() == passed.fields()));
  }
}

}  // namespace executor_test
