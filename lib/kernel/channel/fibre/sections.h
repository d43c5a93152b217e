// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/quaternion.h"

#include <string_view>
#include <vector>

// The fixed part of the hinge model, and its exact response. Delays are in samples, and
// frequencies in cycles per sample.
namespace gr::poldrift::kernel {

//! A nanosecond at 256 GS/s. The cost of a sample grows with it.
constexpr double max_dgd_samples = 256;
constexpr double max_mean_pdl_db = 30;

//! diag(exp(z), exp(-z)) / sqrt(cosh(loss)), with z = loss / 2 - i pi frequency delay.
//! Averaged over the polarizations, its power gain is 1.
struct section {
    double delay;
    double loss; //!< in nepers: the gains' ratio in power is exp(2 loss)
};

//! Throws std::invalid_argument unless there can be such sections. \p mean_dgd is in
//! seconds, and the names are those that the message gives the two means.
void check_sections(int count,
                    double mean_dgd,
                    double mean_pdl_db,
                    double samp_rate,
                    std::string_view dgd_name = "mean_dgd",
                    std::string_view pdl_name = "mean_pdl_db");

//! Gives \p sections exactly these means between uniform hinges.
void design_sections(std::vector<section>& sections, double mean_dgd, double mean_pdl_db);

//! The fibre at one instant, with one hinge more than it has sections.
class frozen_fibre
{
public:
    frozen_fibre(const std::vector<section>& sections,
                 const std::vector<quaternion>& hinges);

    // These alone take hertz, and give seconds.
    std::vector<jones_matrix> responses(const std::vector<double>& hz,
                                        double samp_rate) const;
    std::vector<double> dgds(const std::vector<double>& hz, double samp_rate) const;
    std::vector<double> pdls_db(const std::vector<double>& hz, double samp_rate) const;

private:
    struct transfer {
        jones_matrix matrix; //!< of determinant 1
        jones_matrix slope;  //!< its derivative by the angular frequency
    };

    transfer transfer_at(double frequency) const;

    std::vector<section> d_sections;
    std::vector<jones_matrix> d_hinges;
    double d_gain = 1.0;
};

} // namespace gr::poldrift::kernel
