#pragma once

#include "predict/trend.hpp"
#include "run/call.hpp"

namespace bml {

// The fit that a request to predict names, with its data. A fit stores no copy of that, so it is read again, and must
// not have changed.
class StoredFit {
 public:
  explicit StoredFit(Call& call);

  const Path& folder() const { return folder_; }
  // Such as "tuned".
  const std::string& estimator() const { return estimator_; }
  FittedData data() { return {config_, input_.value(), dataset_}; }
  const FittedCoefficients& coefficients() const { return coefficients_; }
  // The file of the new rows, and what the request's overrides say of its format.
  const DataConfig& new_data() const { return new_data_; }
  Inputs& inputs() { return inputs_.value(); }

 private:
  ConfigFile config_file(const Request& request);
  void read_data(Call& call);

  Path folder_;
  std::string estimator_;
  FitConfig config_;
  DataConfig new_data_;
  std::optional<Inputs> inputs_;
  Dataset dataset_;
  std::optional<FitInput> input_;
  FittedCoefficients coefficients_;
};

}  // namespace bml
