// Fits a curve with Ceres: automatic derivatives, DENSE_QR, one thread, and otherwise its defaults.
//
//   ceres_fit CURVE FILE REPEATS START...
//
// FILE has a line "x y" for each point. It prints the median seconds to build and solve, the
// sum of squares, and the iterations. The curves are those of ../fits.go.
#include <ceres/ceres.h>

#include <fstream>
#include <string>
#include <vector>

#include "clock.h"

struct Decay {
  static constexpr int size = 3;
  template <class T> static T at(const T *b, double x) { return b[0] * exp(b[1] * -x) + b[2]; }
};

struct Growth {
  static constexpr int size = 3;
  template <class T> static T at(const T *b, double x) { return b[0] / (exp(b[1] - b[2] * x) + 1.0); }
};

struct Ringing {
  static constexpr int size = 4;
  template <class T> static T at(const T *b, double x) { return b[0] * exp(b[1] * -x) * sin(b[2] * x + b[3]); }
};

struct Peaks {
  static constexpr int size = 8;
  template <class T> static T peak(const T *b, double x) {
    T z = (b[1] - x) / b[2];
    return b[0] * exp(-z * z);
  }
  template <class T> static T at(const T *b, double x) { return b[0] * exp(b[1] * -x) + peak(b + 2, x) + peak(b + 5, x); }
};

template <class Curve> struct Residual {
  double x, y;
  template <class T> bool operator()(const T *b, T *residual) const {
    *residual = Curve::at(b, x) - y;
    return true;
  }
};

template <class Curve> int race(const char *path, int repeats, const std::vector<double> &start) {
  std::vector<Residual<Curve>> points;
  std::ifstream file(path);
  for (double x, y; file >> x >> y;) points.push_back({x, y});
  if (points.empty() || repeats < 1 || start.size() != Curve::size) return 2;

  std::vector<double> seconds;
  ceres::Solver::Summary summary;
  for (int k = 0; k < repeats; k++) {
    double began = now();
    std::vector<double> b = start;
    ceres::Problem problem;
    for (const auto &point : points) {
      auto *cost = new ceres::AutoDiffCostFunction<Residual<Curve>, 1, Curve::size>(new Residual<Curve>(point));
      problem.AddResidualBlock(cost, nullptr, b.data());
    }
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::DENSE_QR;
    options.logging_type = ceres::SILENT;
    ceres::Solve(options, &problem, &summary);
    seconds.push_back(now() - began);
  }
  printf("%.9g %.17g %zu\n", median(seconds.data(), repeats), 2 * summary.final_cost, summary.iterations.size() - 1);
  return 0;
}

int main(int argc, char **argv) {
  if (argc < 5) return 2;
  std::vector<double> start;
  for (int k = 4; k < argc; k++) start.push_back(atof(argv[k]));
  std::string curve = argv[1];
  auto *run = curve == "decay" ? race<Decay> : curve == "growth" ? race<Growth> : curve == "ringing" ? race<Ringing> : race<Peaks>;
  return run(argv[2], atoi(argv[3]), start);
}
