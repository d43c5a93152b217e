// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/poldrift/constellation.h>

#include <stdexcept>

namespace gr::poldrift {

digital::constellation_sptr gray_constellation(const std::string& modulation)
{
    return constellation_of(kernel::gray_points(modulation));
}

digital::constellation_sptr constellation_of(const point_list& points)
{
    return digital::constellation_calcdist::make(
        kernel::constellation_points({ points, {} }),
        {},
        1,
        1,
        digital::constellation::NO_NORMALIZATION);
}

point_list points_of(const digital::constellation_sptr& constellation,
                     const std::string& mapping)
{
    if (!constellation) {
        throw std::invalid_argument("constellation must not be null");
    }
    return kernel::constellation_points({ constellation->points(),
                                          constellation->apply_pre_diff_code()
                                              ? constellation->pre_diff_code()
                                              : std::vector<int>(),
                                          constellation->dimensionality() },
                                        mapping);
}

} // namespace gr::poldrift
