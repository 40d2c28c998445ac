#pragma once

#include "predict/trend.hpp"
#include "run/call.hpp"

namespace bml {

// Whether an override says where a file of a fit is now.
bool moves_a_file(const std::string& assignment);

// The fit that a request names, with its data. A fit stores no copy of that, so it is read again, and must not have
// changed.
class StoredFit {
 public:
  // `purpose` starts a sentence that says what needs the data.
  StoredFit(Call& call, const std::vector<std::string>& overrides, std::string_view purpose);

  const Path& folder() const { return folder_; }
  const Json& summary() const { return summary_; }
  FittedData data() { return {config_, input_.value(), dataset_}; }
  // Takes one of the fit's methods, as in "tuned/adaptive".
  FittedCoefficients coefficients_by(const std::string& method) const;
  // The file of the new rows, and what the overrides say of its format.
  const DataConfig& new_data() const { return new_data_; }
  Inputs& inputs() { return inputs_.value(); }

 private:
  ConfigFile config_file(const Request& request, const std::vector<std::string>& overrides);
  void read_data(Call& call, std::string_view purpose);

  Path folder_;
  Json summary_;
  FitConfig config_;
  DataConfig new_data_;
  std::optional<Inputs> inputs_;
  Dataset dataset_;
  std::optional<FitInput> input_;
};

}  // namespace bml
