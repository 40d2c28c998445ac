#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <future>
#include <mutex>
#include <thread>

#include "bml/run.hpp"
#include "store/run_record.hpp"

namespace bml {

// One call of run(): what was asked, and all that goes back to the caller.
class Call {
 public:
  // `command` is the name that run.json records.
  Call(const Request& request, std::string command) : request_(request), record_(std::move(command)) {}

  const Request& request() const { return request_; }
  RunRecord& record() { return record_; }
  Response& response() { return response_; }

  // Runs `work` on the request's threads. If a callback throws, the work stops and this throws the same.
  void perform(const std::function<void()>& work);

  // Runs `work` on other threads, while the caller's does what they send it through on_caller(), and hears of progress.
  void serve_during(const std::function<void()>& work);
  // For those threads. It returns once the caller's has done the job. An exception from the job cancels the call.
  void on_caller(const std::function<void()>& job);

  // Any thread may report progress. The caller hears of it on its own.
  const ProgressCallback& progress() const { return progress_; }
  // These are for the caller's thread.
  void note(const std::string& text);
  void warn(const std::vector<Warning>& warnings);
  void show(std::string text);
  void call_back(const std::function<void()>& callback);

 private:
  using Clock = std::chrono::steady_clock;
  struct Position {
    std::string stage;
    std::size_t done = 0;
    std::size_t total = 0;
  };

  void advance(std::string_view stage, std::size_t done, std::size_t total);
  void check_in();

  const Request& request_;
  RunRecord record_;
  Response response_;
  ProgressCallback progress_ = [this](std::string_view stage, std::size_t done, std::size_t total) {
    advance(stage, done, total);
  };
  std::thread::id caller_ = std::this_thread::get_id();
  std::mutex mutex_;
  Position position_{"starting"};
  Clock::time_point next_report_;
  std::atomic<bool> is_cancelled_ = false;
  std::exception_ptr cancellation_;
  std::deque<std::packaged_task<void()>> jobs_;
  std::condition_variable has_news_;
};

}  // namespace bml
