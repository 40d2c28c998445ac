#pragma once

#include "influence/refits.hpp"

// An estimator as a sum over pairs of rows, at the correlation of its fit. Unlike blocks and tiles, this can part the
// periods of a panel's unit. Outside the Gaussian family it is the linear regression that behaves like the estimator.
namespace bml {

// Each cluster costs a matrix. Where they are too many, those that follow each other on the map are joined, which
// allows for no less correlation.
Blocks clusters_as_blocks(const Clustering& clustering, const Basis& basis);

// Refits the coefficients without each cluster, and any pair that has a row in it. It is cached in the sample.
const Jackknife& jackknife_over_clusters(const Sample& sample, Estimator estimator, std::size_t clustering);

// Gives each row's part in the coefficients' error, with a row for each of the data's.
Matrix influence_of_rows(const Sample& sample, Estimator estimator);

}  // namespace bml
