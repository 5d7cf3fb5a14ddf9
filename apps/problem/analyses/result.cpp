#include "problem/analyses/result.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace analyze {

using Json = nlohmann::ordered_json;

Section::Section() : root_(std::make_shared<Json>(Json::object())) {}

Json& Section::made() const { return (*root_)[Json::json_pointer(pointer_)]; }

const Json* Section::found() const {
  return root_->contains(Json::json_pointer(pointer_)) ? &made() : nullptr;
}

void Section::set(std::string_view key, double number) const {
  (*this)[key].made() = std::isfinite(number) ? Json(number == 0 ? 0.0 : number) : Json();
}

void Section::set_count(std::string_view key, std::ptrdiff_t count) const { (*this)[key].made() = count; }
void Section::set_flag(std::string_view key, bool flag) const { (*this)[key].made() = flag; }
void Section::set_text(std::string_view key, std::string_view text) const { (*this)[key].made() = text; }
void Section::set_list(std::string_view key, const Numbers& numbers) const { (*this)[key].made() = numbers; }

void Section::append_text(std::string_view key, std::string_view text) const {
  Json& list = (*this)[key].made();
  if (std::find(list.begin(), list.end(), Json(text)) == list.end()) list.push_back(text);
}

bool Section::exists() const { return found() != nullptr; }
std::size_t Section::size() const { return exists() ? found()->size() : 0; }

std::optional<double> Section::number(std::string_view key) const {
  const Json* const value = (*this)[key].found();
  if (value == nullptr || !value->is_number()) return std::nullopt;
  return value->get<double>();
}

std::string Section::text(std::string_view key) const {
  const Json* const value = (*this)[key].found();
  return value != nullptr && value->is_string() ? value->get<std::string>() : "";
}

std::string Section::json() const {
  return made().dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::vector<std::string> Result::texts(std::string_view key) const {
  std::vector<std::string> texts(figures[key].size());
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i] = figures[key].text(std::to_string(i));
  return texts;
}

}  // namespace analyze
