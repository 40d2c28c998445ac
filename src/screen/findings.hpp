#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "bml/result.hpp"
#include "config/json.hpp"
#include "core/fail.hpp"

namespace bml {

// The change to a fit's config that the data itself calls for, and the note that tells the user of it.
struct Remedy {
  std::string note;
  std::function<void(Json& config)> apply;
};

// A refusal that a fit overcomes by applying the remedy and reading again. Any other command stops at it.
struct CurableDoubt : Refusal {
  CurableDoubt(const std::string& message, Remedy cure)
      : Refusal(message), remedy(std::make_shared<const Remedy>(std::move(cure))) {}

  std::shared_ptr<const Remedy> remedy;
};

// What there is to say about an input.
struct Findings {
  // A doubt is a finding behind which a result could be wrong, so it stops the command. Its message says where, what,
  // and which setting settles it. It is only a warning where the data of a stored fit is read again, since that must
  // be read as it was when it was fitted.
  void doubt(Warning finding, Remedy remedy = {}) {
    if (!is_of_stored_fit && remedy.apply) throw CurableDoubt(finding.message, std::move(remedy));
    if (!is_of_stored_fit) throw Refusal(finding.message);
    warnings.push_back(std::move(finding));
  }

  // The same, but only a warning if the config shows that the user has looked into the matter.
  void doubt_unless(bool is_settled, Warning finding) {
    is_settled ? warnings.push_back(std::move(finding)) : doubt(std::move(finding));
  }

  bool is_of_stored_fit = false;
  // Each of these asks the user to act.
  std::vector<Warning> warnings;
  // These say how the input was read, and need no action. They name a file without its folder.
  std::vector<std::string> notes;
};

}  // namespace bml
