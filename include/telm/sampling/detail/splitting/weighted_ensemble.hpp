// One run of splitting along time, by the weighted ensemble method. Paths advance side by side. Every few
// steps, at a renewal, those that are likely to fail are copied and the others are thinned, with weights that
// keep every mean. The committor (committor.hpp) says which are likely to fail. The weight that passes a
// level estimates its probability, without bias however poor the committor is.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "telm/excitation/half_step.hpp"
#include "telm/sampling/detail/splitting/lineage.hpp"
#include "telm/sampling/detail/splitting/population.hpp"
#include "telm/sampling/detail/splitting/push.hpp"

namespace telm::detail {

/// The settings of one ensemble.
struct EnsemblePlan {
  Index size = 0;      ///< The number of paths at the start; see Resampling.
  Index interval = 1;  ///< The steps between renewals.
  double noise = 1;    ///< The standard deviation of the load's normals.
  /// Without a committor, copies only replace the paths that have failed.
  const Committor* committor = nullptr;
  bool twins = false;  ///< Whether each path has a twin at half the step, under the same load refined.
  StateSample* states = nullptr;   ///< If set, it receives a sample of the states.
  Genealogy* genealogy = nullptr;  ///< If set, it receives the family tree of the paths.
  Index recorded_one_in = 1;       ///< The tree records one in this many stretches of time.
  /// The barriers that the committor was fitted to, if one of them is only a guard; see Pilot.
  std::optional<SafeInterval> guarded = {};
  const FailureSample* kept = nullptr;  ///< If set, the result has the failures that this sample may keep.
  double log_weight =
      0;  ///< Of a random structure's parameters, which the weights of those failures include.
  Lineage* lineage = nullptr;  ///< If set, it receives the noise of the paths, and is told of their failures.

  /// Returns the most paths that the ensemble may grow to, which is about three times its size.
  [[nodiscard]] Index capacity() const { return (3 * size / Lanes::width + 1) * Lanes::width; }
  /// Returns the most that the ensemble can cost. A twin has twice the steps, and so counts as two histories.
  [[nodiscard]] Index most_histories() const { return capacity() * (twins ? 3 : 1); }
};

/// The result of one ensemble.
struct EnsembleSums {
  Matrix passed;          ///< The weight that passes each level (column) in each stretch of the curve (row).
  Vector by_twins;        ///< For each level, the weight of the paths whose twins pass it.
  Vector failures;        ///< For each level, the number of paths that pass it.
  Matrix unsolved;        ///< As `passed`, for the paths that become unsolved before they pass.
  Vector unsolved_paths;  ///< For each level, the number of those paths.
  Vector collapsed;       ///< For each level, the part of `passed` that passes only by collapse.
  double histories = 0;   ///< The cost: all steps taken, divided by the steps of one history.
  double diverged = 0;
  Vector normals = {};             ///< The normals of a random structure's parameters.
  double weight = 1;               ///< Their importance weight, which the sums include.
  std::vector<Failure> kept = {};  ///< See EnsemblePlan.

  auto fields() {
    return std::tie(passed, by_twins, failures, unsolved, unsolved_paths, collapsed, histories, diverged,
                    normals, weight, kept);
  }

  static EnsembleSums none(const Passage& passage) {
    const Vector by_level = Vector::Zero(passage.size());
    const Matrix in_time = Matrix::Zero(passage.stretches() + 1, passage.size());
    return {in_time, by_level, by_level, in_time, by_level, by_level};
  }

  /// Returns the weight that passes the last level or is unsolved, which is what the steering aims at.
  [[nodiscard]] double aimed() const { return passed.rightCols(1).sum() + unsolved.rightCols(1).sum(); }
};

class WeightedEnsemble {
 public:
  /// Prepares ensemble `number` of a stream. Each number has its own range of the stream's samples.
  WeightedEnsemble(const AnyResponse& response, const StepForm& form, const Passage& passage,
                   const EnsemblePlan& plan, const RandomStream& stream, Index number)
      : plan_(plan),
        stream_(stream),
        number_(number),
        sample_(static_cast<std::uint64_t>(number) << 36U),
        steps_(static_cast<double>(response.time().steps())),
        resampling_(static_cast<double>(plan.size), plan.capacity()),
        own_{Paths(response, form, plan.capacity(), plan.interval), passage},
        sums_(EnsembleSums::none(passage)),
        pushed_(plan.capacity(), 1 + (plan.committor != nullptr ? plan.committor->pushes() : 0)) {
    if (plan.kept != nullptr) kept_ = plan.kept->for_task();
    if (plan.twins) {
      const AnyExcitation finer = at_half_step(response.excitation());
      // Some step forms only reproduce the load's law, and at half the step would give an unrelated history.
      // Such a load is smooth, so the twins interpolate it instead.
      const std::optional<StepForm> finer_form = form.takes_variables ? finer.step_form() : std::nullopt;
      const StepForm interpolation{.states = form.takes_variables ? 0 : finer.components()};
      twins_follow_ = !finer_form || finer_form->noises != form.noises;
      twins_.emplace(
          Population{Paths(response.with_excitation(finer), twins_follow_ ? interpolation : *finer_form,
                           plan.capacity(), 2 * plan.interval),
                     passage.at_half_step()});
    }
  }

  /// Runs the ensemble to the last time point. `normals` are those of the structure's parameters.
  [[nodiscard]] EnsembleSums run(const Vector& normals) {
    common_.normals = normals;
    parameters_ = normals.transpose();
    start();
    const Index last = own_.passage.last;
    for (Index point = 0;; point = std::min(point + plan_.interval, last)) {
      if (plan_.genealogy != nullptr) record_nodes(point);
      if (plan_.states != nullptr) sample_states(point);
      evaluate(point);
      if (point == last || (plan_.lineage != nullptr && plan_.lineage->is_done())) break;
      renew();
      if (weights_.empty()) break;
      advance(point + 1, std::min(plan_.interval, last - point));
    }
    sums_.kept = kept_.take();
    return std::move(sums_);
  }

 private:
  /// A path keeps at least this share of its value at the last renewal. The true committor jumps at a peak
  /// that just reaches the barrier, and there a fitted one may give up on a path that is about to fail.
  static constexpr double least_kept = 0.3;

  [[nodiscard]] Index rows() const { return std::ssize(weights_); }
  [[nodiscard]] Index pushes() const { return pushed_.cols() - 1; }

  /// Returns fresh normals, with a row for each path, in the workspace `room`.
  MatrixRef draw(Matrix& room, Index columns) {
    if (room.cols() < columns || room.rows() == 0) room.resize(own_.paths.state().rows(), columns);
    MatrixRef normals = room.topLeftCorner(rows(), columns);
    stream_.fill_normals(sample_, normals);
    sample_ += static_cast<std::uint64_t>(rows());
    return normals;
  }

  void start() {
    const Index size = std::max<Index>(plan_.size / Lanes::width, 1) * Lanes::width;
    weights_.assign(size, 1 / static_cast<double>(size));
    own_.passed.assign(size, 0);
    const auto start_up = [&](Paths& paths) {
      MatrixRef normals = draw(noise_, paths.form().states + paths.form().noises);
      paths.start(normals *= plan_.noise);
      if (plan_.lineage != nullptr) plan_.lineage->start(normals);
    };
    start_up(own_.paths);
    origins_ = own_.paths.state().topLeftCorner(size, own_.paths.quantities()).colwise().mean();
    if (plan_.committor != nullptr && plan_.committor->features().has_random_start()) reveal_start();
    if (twins_) twins_->passed = own_.passed;
    if (twins_ && twins_follow_) twins_->paths.follow(own_.paths, 0, 1, rows());
    if (twins_ && !twins_follow_) start_up(twins_->paths);
    count_passages(0, 1);
  }

  /// Draws the load's random initial state in many small parts, with a renewal after each. That state may
  /// decide the first few periods of the load, so it must be led towards failure as the later noise is.
  void reveal_start() {
    // Each part has a fifth of a deviation, so it changes the committor little.
    constexpr int parts = 24;
    std::optional<Population> twins = std::exchange(twins_, std::nullopt);
    Matrix normals = Matrix::Zero(rows(), own_.paths.form().states + own_.paths.form().noises);
    pushed_.setZero();
    pushed_.col(pushes()).setOnes();
    for (int part = 0; part < parts; ++part) {
      common_.unrevealed = 1 - static_cast<double>(part) / parts;
      own_.paths.start(normals);
      if (plan_.genealogy != nullptr) record_nodes(0);
      evaluate(0);
      renew();
      Matrix more = plan_.noise / std::sqrt(parts) * draw(noise_, normals.cols());
      for (Index row = 0; row < rows(); ++row) more.row(row) += normals.row(resampling_.parents()[row]);
      normals.swap(more);
    }
    common_.unrevealed = 0;
    own_.paths.start(normals);
    if (plan_.lineage != nullptr) plan_.lineage->start(normals);
    twins_ = std::move(twins);
  }

  void renew() {
    for (Index i = 0; i < std::ssize(last_values_); ++i) {
      if (values_[i] > 0) values_[i] = std::max(values_[i], least_kept * last_values_[i]);
    }
    if (plan_.genealogy != nullptr) parent_weights_ = weights_;
    resampling_.run(weights_, values_, stream_.uniform(sample_++));
    last_values_.swap(values_);
    resampling_.inherit(last_values_);
    own_.select(resampling_);
    if (twins_) twins_->select(resampling_);
  }

  void advance(Index first, Index count) {
    MatrixRef noise = draw(noise_, count * own_.paths.form().noises);
    push_noise(noise, count, pushes_, resampling_.parents(), pushed_);
    for (Index row = 0; row < rows(); ++row) weights_[row] *= pushed_(row, pushes());
    if (plan_.noise != 1) noise *= plan_.noise;
    if (plan_.lineage != nullptr) plan_.lineage->advance(first, count, noise, resampling_.parents());
    if (kept_.in_use()) before_ = own_.paths.state().leftCols(own_.paths.quantities());
    own_.paths.advance(first, count, noise);
    if (twins_ && twins_follow_) twins_->paths.follow(own_.paths, 2 * first - 1, 2 * count, rows());
    if (twins_ && !twins_follow_) {
      MatrixRef split = draw(finer_noise_, 2 * noise.cols());
      for (Index j = 0; j < noise.cols(); ++j) {
        split.col(2 * j) = std::sqrt(0.5) * (noise.col(j) + plan_.noise * split.col(2 * j + 1));
        split.col(2 * j + 1) = std::sqrt(2.0) * noise.col(j) - split.col(2 * j);
      }
      twins_->paths.advance(2 * first - 1, 2 * count, split);
    }
    sums_.histories += static_cast<double>(rows() * count * (twins_ ? 3 : 1)) / steps_;
    count_passages(first, count);
  }

  void count_passages(Index first, Index count) {
    Index last_row = -1;
    const auto pass = [&](Index row, Index level, Index point) {
      sums_.passed(own_.passage.curve_entry(point), level) += weights_[row];
      sums_.failures[level] += 1;
      if (std::exchange(last_row, row) != row) {
        ++failure_number_;
        if (plan_.lineage != nullptr) plan_.lineage->note_failure(failure_number_, row);
      }
      if (kept_.in_use() && weights_[row] > 0) offer_failure(row, level, point, first, count);
    };
    for (const Loss& loss : own_.scan(first, count, pass)) {
      sums_.diverged += loss.unsolved ? 0 : 1;
      for (Index level = loss.level; level < own_.passage.size(); ++level) {
        (loss.unsolved ? sums_.unsolved(loss.entry, level) : sums_.collapsed[level]) += weights_[loss.row];
        sums_.unsolved_paths[level] += loss.unsolved ? 1 : 0;
      }
    }
    if (!twins_) return;
    twins_->scan(std::max<Index>(2 * first - 1, 0), first == 0 ? 1 : 2 * count,
                 [&](Index row, Index level, Index /*point*/) { sums_.by_twins[level] += weights_[row]; });
  }

  /// Offers the passage of a level at a point of the last advance, which made `count` points from `first` on.
  void offer_failure(Index row, Index level, Index point, Index first, Index count) {
    const WayOfFailing way =
        own_.passage.way_of(level, point, own_.paths.quantities(), [&](Index q, Index at) {
          return at < first ? before_(row, q) : own_.paths.histories()(row, q * count + at - first);
        });
    kept_.offer({level, number_, failure_number_, std::log(weights_[row]) + plan_.log_weight, way},
                parameters_, 0, parameters_.size());
  }

  /// Sets each path's push and its value. The value is its committor, or 0 once it has passed every level,
  /// plus that of its twin.
  void evaluate(Index point) {
    const Index last = own_.passage.last;
    common_.elapsed = static_cast<double>(point) / static_cast<double>(std::max<Index>(last, 1));
    common_.remaining = static_cast<double>(last - point) / static_cast<double>(plan_.interval);
    common_.renewal = (point + plan_.interval - 1) / plan_.interval;
    values_.assign(rows(), 0);
    pushes_.resize(rows() * pushes());
    const bool guards = plan_.guarded && point >= own_.passage.first;
    if (twins_) add_values(*twins_, guards);
    add_values(own_, guards);
  }

  void add_values(const Population& population, bool guards) {
    std::array<double, Network::batch> values{};
    values.fill(1);
    for (Index first = 0; first < rows(); first += Network::batch) {
      const Index count = std::min(Network::batch, rows() - first);
      if (plan_.committor != nullptr) {
        plan_.committor->features().fill(population.paths, own_.paths, first, count, common_, room_, cases_);
        if (first_node_ >= 0) record_features(count);
        plan_.committor->evaluate(cases_, count, activations_, values.data(),
                                  pushes_.data() + first * pushes());
      }
      for (Index i = 0; i < count && guards; ++i) {
        if (!is_past_guard(population.paths, first + i)) continue;
        values[i] = 1;
        std::fill_n(pushes_.data() + (first + i) * pushes(), pushes(), 0.0);
      }
      for (Index i = 0; i < count; ++i) values_[first + i] += population.is_safe(first + i) ? values[i] : 0;
    }
  }

  /// Returns whether a path is beyond the guard (see pilot.hpp), where the committor was never fitted. Such a
  /// path is followed without a push, to see whether it collapses.
  [[nodiscard]] bool is_past_guard(const Paths& paths, Index row) const {
    for (Index q = 0; q < paths.quantities(); ++q) {
      const double x = paths.state()(row, q);
      if (x <= plan_.guarded->lower || x >= plan_.guarded->upper) return true;
    }
    return false;
  }

  void record_features(Index count) {
    std::vector<float>& features = plan_.genealogy->features;
    features.resize(features.size() + count * cases_.cols());
    transpose([&](Index j) { return &cases_(0, j); }, cases_.cols(), count,
              features.data() + features.size() - count * cases_.cols(), cases_.cols());
  }

  void record_nodes(Index point) {
    // The renewals that are recorded in a row, several times as many as a target looks ahead.
    constexpr Index stretch = 64;
    Genealogy& tree = *plan_.genealogy;
    const Passage& passage = own_.passage;
    const bool recorded = (passage.last - point) / (plan_.interval * stretch) % plan_.recorded_one_in == 0;
    const Index first_parent = std::exchange(first_node_, recorded ? std::ssize(tree.nodes) : -1);
    if (!recorded) return;
    tree.nodes.resize(first_node_ + rows());
    tree.noises.resize(tree.nodes.size() * pushes());
    Lanes near = 0.0;
    for (Index row = 0; row < rows() && first_parent >= 0; ++row) {
      const auto lane = static_cast<int>(row % Lanes::width);
      if (lane == 0) near = nearness(row, point);
      for (Index k = 0; k < pushes(); ++k)
        tree.noises[(first_node_ + row) * pushes() + k] = static_cast<float>(pushed_(row, k));
      const Index parent = resampling_.parents()[row];
      const double likelihood = pushed_(row, pushes());
      Genealogy::Node& node = tree.nodes[first_node_ + row];
      node = {
          .parent = static_cast<std::int32_t>(first_parent + parent),
          .share = static_cast<float>(std::min(weights_[row] / (likelihood * parent_weights_[parent]), 1e6)),
          .likelihood = static_cast<float>(likelihood),
          .rank = Genealogy::rank_of(near.get(lane))};
      if (point == passage.last) node.fate = Genealogy::Fate::ended;
      if (!own_.is_safe(row)) {
        node.fate = Genealogy::Fate::failed;
        node.rank = Genealogy::failed_rank;
      }
      tree.weight_by_rank[node.rank] += weights_[row];
    }
  }

  /// Returns how near to failure the lanes of paths from `row` on came, at the watched points of the last
  /// advance, which ended at `point`.
  [[nodiscard]] Lanes nearness(Index row, Index point) const {
    const Index count = (point - 1) % plan_.interval + 1;
    Lanes most = 0.0;
    for (Index q = 0; q < own_.paths.quantities(); ++q) {
      const double up = own_.passage.nearness_of_unit(1, origins_[q]);
      const double down = own_.passage.nearness_of_unit(-1, origins_[q]);
      for (Index i = std::max<Index>(own_.passage.first - point + count - 1, 0); i < count; ++i) {
        const Lanes change = Lanes::load(&own_.paths.histories()(row, q * count + i)) - origins_[q];
        most = primitive::max(most, primitive::max(change * up, change * -down));
      }
    }
    return most;
  }

  void sample_states(Index point) {
    // This many states give the correlations to a few per cent.
    constexpr Index wanted = 1000;
    const Index stride = 1 + (own_.passage.last / plan_.interval + 1) * rows() / wanted;
    for (Index row = point / plan_.interval * 7 % stride; row < rows(); row += stride) {
      if (own_.is_safe(row)) plan_.states->add(own_.paths, row);
    }
  }

  EnsemblePlan plan_;
  RandomStream stream_;
  Index number_;
  std::uint64_t sample_;
  double steps_;
  Resampling resampling_;
  Population own_;
  std::optional<Population> twins_;
  bool twins_follow_ = false;  ///< Whether the twins' load is interpolated.
  EnsembleSums sums_;
  FailureSample kept_{0, 0};
  Index failure_number_ = 0;  ///< Counts each time that a path passes some levels within one advance.
  Matrix parameters_;         ///< The normals of the structure's parameters, as a row.
  Matrix before_;             ///< The quantities before the last advance, which show the side of a collapse.
  Circumstances common_;
  Vector origins_;  ///< The quantities at the start.
  std::vector<double> weights_;
  std::vector<double> parent_weights_;
  std::vector<double> values_;
  std::vector<double> last_values_;
  std::vector<double> pushes_;
  Matrix pushed_;          ///< See push_noise.
  Index first_node_ = -1;  ///< The first node of the present paths in the tree; -1 if they are not recorded.
  Matrix noise_;
  Matrix finer_noise_;
  Network::Cases room_;
  Network::Cases cases_;
  Network::Activations activations_;
};

}  // namespace telm::detail
