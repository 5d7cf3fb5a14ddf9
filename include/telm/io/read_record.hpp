// Reads a ground motion in any of the formats under detail/formats/, which it tells apart by their content.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "telm/io/detail/formats/columns.hpp"
#include "telm/io/detail/formats/cosmos.hpp"
#include "telm/io/detail/formats/csmip.hpp"
#include "telm/io/detail/formats/esm.hpp"
#include "telm/io/detail/formats/geonet.hpp"
#include "telm/io/detail/formats/itaca.hpp"
#include "telm/io/detail/formats/knet.hpp"
#include "telm/io/detail/formats/not_records.hpp"
#include "telm/io/detail/formats/peer.hpp"
#include "telm/io/detail/formats/side_by_side.hpp"
#include "telm/io/detail/formats/smc.hpp"
#include "telm/io/text_file.hpp"

namespace telm {
namespace detail::text {

inline Contents read_contents(std::string_view bytes, const RecordOptions& options) {
  refuse_binary_waveforms(bytes);
  const Document document(bytes);
  const Lines lines = document.lines();
  refuse_other_formats(lines);
  if (const Channels channels = describe_csmip_v2(lines); !channels.empty())
    return read_channel(channels, options, Unchosen::first);
  using Format = Channels (*)(Lines);
  for (const Format describe : {describe_cosmos, describe_geonet, describe_csmip_v1, describe_bhrc,
                                describe_cwb, describe_afad, describe_unam}) {
    if (const Channels channels = describe(lines); !channels.empty())
      return read_channel(channels, options, Unchosen::list);
  }
  using Reader = std::optional<Contents> (*)(Lines);
  for (const Reader reader : {read_esm, read_knet, read_itaca, read_smc, read_peer}) {
    if (std::optional<Contents> contents = reader(lines)) return std::move(*contents);
  }
  return ColumnsReader(lines, options).read();
}

inline Record parse_record(std::string_view bytes, const RecordOptions& options,
                           std::optional<Kinematic> by_name) {
  if (options.step) check_positive("read_record", "step", *options.step);
  if (options.channel) check_count("read_record", "channel", *options.channel, 0);
  if (!options.units.empty() && !to_units(options.units)) {
    refuse("read_record", "the units " + quote(options.units) +
                              " are unknown; use g, gal, or m, cm, mm, in or ft, alone or with /s or /s^2, "
                              "and any factor as in 10^-3 g");
  }
  Contents contents = read_contents(bytes, options);
  if (!contents.quantity && !contents.units) contents.quantity = by_name;
  return to_record(std::move(contents), options);
}

}  // namespace detail::text

/// From the bytes of a file.
inline Record parse_record(std::string_view bytes, const RecordOptions& options = {}) {
  return detail::text::parse_record(bytes, options, std::nullopt);
}

/// The name of the file counts only where it has lost its header: a .VT2 is still a velocity.
inline Record read_record(const std::string& path, const RecordOptions& options = {}) {
  const std::string_view extension = std::string_view(path).substr(path.rfind('.') + 1);
  std::optional<Kinematic> by_name;
  if (detail::text::is_one_of(extension, {"vt2", "vel"})) by_name = Kinematic::velocity;
  if (detail::text::is_one_of(extension, {"dt2", "dis", "disp"})) by_name = Kinematic::displacement;
  return detail::parse_file<Record>(path, max_file_bytes, [&](std::string_view bytes) {
    return detail::text::parse_record(bytes, options, by_name);
  });
}

}  // namespace telm
