// Package fit finds a model's couplings, and the g factor, from measured curves of susceptibility, magnetization or
// heat capacity. Each comes with its standard error.
//
// # A problem
//
// A [Model] builds the Hamiltonian from named couplings, in any way. A [Curve] is a list of points, which [ReadCurve]
// takes from a file. A [laboratory.Sample] gives the units, and says whether the data are per site or of a powder:
//
//	curve, warnings, err := fit.ReadCurve(file, fit.Susceptibility, fit.ReadOptions{})
//	result, err := fit.Compute(ctx, fit.Problem{
//		Model: func(c map[string]float64) (hamiltonian.Model, error) {
//			bond := hamiltonian.Interaction{Coefficient: complex(c["J"], 0), Operator: "SdotS", Sites: []int{0, 1}}
//			return hamiltonian.NewModel(make([]hamiltonian.Site, 2), bond)
//		},
//		Parameters: []fit.Parameter{{Name: "J", Start: 100}, {Name: "g", Start: 2, Role: fit.GFactor}},
//		Curves:     []fit.Curve{curve},
//		Sample:     laboratory.Sample{Unit: laboratory.Kelvin},
//	}, fit.Options{})
//
// # The result
//
// A fit descends from the start by the method of Levenberg and Marquardt, and then searches for other minima. Look at
// [Result.Warnings] and [Result.Alternatives] before you quote [Result.Parameters]: the data may allow several models.
//
// The errors are those of linearised least squares, with the backend's added. A curve without errors gets one for all
// its points from its own residuals, which also weighs it against other curves. [Result.Predict] evaluates the fitted
// model at other temperatures and fields.
package fit
