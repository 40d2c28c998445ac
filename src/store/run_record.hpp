#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "config/json.hpp"
#include "input/inputs.hpp"

namespace bml {

// Collects the content of run.json: the command, its inputs, the machine, and the time and memory used.
class RunRecord {
 public:
  explicit RunRecord(std::string command) : command_(std::move(command)) {}

  // Time counts toward a stage until another is entered.
  void enter(std::string_view stage);
  void add(const std::string& key, const Json& value) { more_[key] = value; }
  Json finish(const Inputs& inputs);

 private:
  using Clock = std::chrono::steady_clock;

  std::string command_;
  std::string stage_ = "starting";
  Clock::time_point started_ = Clock::now();
  Clock::time_point entered_ = started_;
  Json seconds_ = Json::object();
  Json more_ = Json::object();
};

}  // namespace bml
