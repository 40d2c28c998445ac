#include "run/call.hpp"

#include "core/fail.hpp"
#include "core/parallel.hpp"

namespace bml {
namespace {

// Unwinds the work in place of a callback's own exception, which the work might take for a fault of the data.
struct Cancelled {};

constexpr std::chrono::milliseconds report_interval(50);

}  // namespace

void Call::perform(const std::function<void()>& work) {
  const auto checked_work = [&] {
    with_loop_check(request_.progress ? [this] { check_in(); } : std::function<void()>(), work);
  };
  try {
    if (request_.threads == 0 && has_chosen_threads()) {
      checked_work();
    } else {
      with_threads(possible_threads(request_.threads == 0 ? available_cores(1) : request_.threads), checked_work);
    }
  } catch (const Refusal& refusal) {
    if (!is_cancelled_) throw InputError(spelled(refusal.marked.what(), request_.spellings));
  } catch (...) {
    if (!is_cancelled_) throw;
  }
  if (is_cancelled_) std::rethrow_exception(cancellation_);
}

void Call::serve_during(const std::function<void()>& work) {
  bool is_over = false;
  std::exception_ptr failure;
  std::thread elsewhere([&, threads = current_threads()] {
    try {
      with_threads(threads, [&] { with_loop_check([this] { check_in(); }, work); });
    } catch (...) {
      failure = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    is_over = true;
    has_news_.notify_one();
  });
  for (std::unique_lock lock(mutex_); !is_over; lock.lock()) {
    has_news_.wait_for(lock, report_interval, [&] { return is_over || !jobs_.empty(); });
    std::packaged_task<void()> job;
    if (!jobs_.empty()) {
      job = std::move(jobs_.front());
      jobs_.pop_front();
    }
    lock.unlock();
    if (job.valid()) job();
    try {
      check_in();
    } catch (const Cancelled&) {
      // The other threads find out for themselves, and their last jobs still need an answer.
    }
  }
  elsewhere.join();
  if (failure) std::rethrow_exception(failure);
}

void Call::on_caller(const std::function<void()>& job) {
  std::packaged_task<void()> task([&] { call_back(job); });
  std::future<void> answer = task.get_future();
  std::unique_lock lock(mutex_);
  jobs_.push_back(std::move(task));
  lock.unlock();
  has_news_.notify_one();
  answer.get();
}

void Call::call_back(const std::function<void()>& callback) {
  if (is_cancelled_) throw Cancelled();
  try {
    // The callback may itself call bml, whose loops are not this call's.
    with_loop_check({}, callback);
  } catch (...) {
    cancellation_ = std::current_exception();
    is_cancelled_ = true;
    throw Cancelled();
  }
}

void Call::advance(std::string_view stage, std::size_t done, std::size_t total) {
  std::unique_lock lock(mutex_);
  record_.enter(stage);
  const bool is_milestone = stage != position_.stage || done == total;
  position_ = {std::string(stage), done, total};
  lock.unlock();
  if (std::this_thread::get_id() != caller_) return;
  if (is_milestone) next_report_ = {};
  check_in();
}

void Call::check_in() {
  if (is_cancelled_) throw Cancelled();
  if (!request_.progress || std::this_thread::get_id() != caller_ || Clock::now() < next_report_) return;
  std::unique_lock lock(mutex_);
  const Position now = position_;
  lock.unlock();
  call_back([&] { request_.progress(now.stage, now.done, now.total); });
  next_report_ = Clock::now() + report_interval;
}

void Call::note(const std::string& text) {
  response_.notes.push_back(spelled(text, request_.spellings));
  if (request_.on_note) call_back([&] { request_.on_note(response_.notes.back()); });
}

void Call::warn(const std::vector<Warning>& warnings) {
  for (const Warning& warning : warnings) {
    response_.warnings.push_back({warning.code, spelled(warning.message, request_.spellings)});
    if (request_.on_warning) call_back([&] { request_.on_warning(response_.warnings.back()); });
  }
}

void Call::show(std::string text) {
  response_.text = std::move(text);
  if (request_.on_text) call_back([&] { request_.on_text(response_.text); });
}

}  // namespace bml
