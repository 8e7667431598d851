// Package tuned is the one table of the error factors that are measured and not derived.
//
// Each group has a suite of seeded jobs with exact answers. This prints what they need of each factor:
//
//	go test -tags long -timeout 0 -v -run MeasureFactors ./...
//
// A few of those jobs are in the quick tests, and one of them misses its error bar if a factor is halved.
// No known job needs more than half of SquaringColdRate or of RescueDiff, so nothing pins those two.
package tuned

// Factor is a number in an error formula. A larger value gives a wider error bar. Only tests change it.
type Factor struct {
	Name  string
	Value float64
}

// Times returns the factor times a term.
func (f *Factor) Times(term float64) float64 { return f.Value * term }

// Group is the factors that one suite measures.
type Group []*Factor

// Beside each group is the package of its suite.
var (
	Thermal   Group // thermal/internal/mpo
	Rescue    Group // thermal/internal/mpo
	DMRG      Group // internal/networks/dmrg
	Evolution Group // expm
	Sampling  Group // this one
)

func (g *Group) add(name string, value float64) *Factor {
	*g = append(*g, &Factor{name, value})
	return (*g)[len(*g)-1]
}

// A thermal network runs twice, finely and coarsely. Below, σ(q) is the error of a quantity q, and Δq its difference
// between the runs. N is the number of sites, and δ the fine run's truncation error at a bond. Each error is the
// largest of its lower bounds. A correlation is that of a pair of spins, or a fluctuation, which sums those.

// In first order, δ moves a quantity by δ times its scale times an overlap. For an observable, that product per δ is
// its sensitivity s. The cautious errors are these bounds and the whole Δq.
var (
	OverlapLogZ        = Thermal.add("OverlapLogZ", 0.1)        // σ(ln Z) ≥ f·Nδ
	OverlapHeat        = Thermal.add("OverlapHeat", 0.75)       // σ(C) ≥ f·Nδ, and times hot² after squaring
	OverlapNorm        = Thermal.add("OverlapNorm", 0.03)       // s ≥ f·‖O‖
	OverlapLocal       = Thermal.add("OverlapLocal", 0.3)       // s ≥ f·‖O on one site‖, also for a pair
	OverlapFluctuation = Thermal.add("OverlapFluctuation", 0.2) // s = f·β·√(the fourth central moment)
	CappedDiff         = Thermal.add("CappedDiff", 3)           // σ(q) ≥ f·Δq where the bond limit binds
)

// After squaring, Δq is mostly the coarse run's error. With x = β·J for the coupling J, hot is 1/(1 + x).
var (
	SquaringFewSites = Thermal.add("SquaringFewSites", 4)    // Δq and δ grow by 1 + f/N
	SquaringFadeRoot = Thermal.add("SquaringFadeRoot", 4)    // fade = hot^(1/f)
	SquaringColdRate = Thermal.add("SquaringColdRate", 0.01) // cold = f·x/(1 + f·x)

	SquaringDiff            = Thermal.add("SquaringDiff", 0.1)            // σ(q) ≥ f·Δq for ln Z, S and a mean
	SquaringEnergyDiff      = Thermal.add("SquaringEnergyDiff", 0.03)     // σ(E) ≥ f·ΔE
	SquaringHeatDiff        = Thermal.add("SquaringHeatDiff", 0.012)      // σ(C) ≥ f·ΔC
	SquaringSplitting       = Thermal.add("SquaringSplitting", 0.4)       // σ(C) ≥ f·ΔC·min(1, C)·(1 − hot)
	SquaringCorrelationDiff = Thermal.add("SquaringCorrelationDiff", 0.3) // σ(q) ≥ f·Δq, times fade for a fluctuation

	SquaringLogZ        = Thermal.add("SquaringLogZ", 0.008)    // σ(ln Z) ≥ f·Nδ·hot·fade + t, σ(S) ≥ f·Nδ·√hot
	SquaringEnergy      = Thermal.add("SquaringEnergy", 0.05)   // σ(βE) ≥ f·Nδ·hot²·fade + t
	SquaringCold        = Thermal.add("SquaringCold", 0.006)    // t = f·Nδ·cold, which σ(C) has too
	SquaringMean        = Thermal.add("SquaringMean", 0.5)      // σ(q) ≥ f·sδ·√hot for a mean or a pair
	SquaringFluctuation = Thermal.add("SquaringFluctuation", 3) // σ(q) ≥ f·sδ·√hot
)

// After TDVP, δ² is the discarded weight per site. Δq is scaled by the fine run's share of it, which follows from
// the ratio r of the runs' discarded weights. What lies below the cutoff c never enters a bond, and adds an error u.
var (
	TDVPWeightRoot = Thermal.add("TDVPWeightRoot", 2.5)    // share = r^(1/f)
	TDVPLeastShare = Thermal.add("TDVPLeastShare", 0.1021) // share ≥ f
	TDVPCutoff     = Thermal.add("TDVPCutoff", 0.5)        // u = f·c, and σ(C) ≥ Nu
	TDVPCutoffFar  = Thermal.add("TDVPCutoffFar", 2)       // u = f·c if terms reach beyond neighbours
	TDVPCutoffMean = Thermal.add("TDVPCutoffMean", 5)      // δ ≥ f·u for an observable

	TDVPLogZDiff        = Thermal.add("TDVPLogZDiff", 1.6)      // σ(q) ≥ f·Δq for ln Z and S
	TDVPMeanDiff        = Thermal.add("TDVPMeanDiff", 1.8)      // σ(q) ≥ f·Δq for E and a mean
	TDVPHeatDiff        = Thermal.add("TDVPHeatDiff", 2.5)      // σ(C) ≥ f·ΔC
	TDVPCorrelationDiff = Thermal.add("TDVPCorrelationDiff", 4) // σ(q) ≥ f·Δq

	TDVPBySlope      = Thermal.add("TDVPBySlope", 0.5)      // σ(βE) ≥ f·max(ΔC, Nu), and so on from βE to ln Z
	TDVPHeatByEnergy = Thermal.add("TDVPHeatByEnergy", 3.5) // σ(C) ≥ f·ΔβE
	TDVPHeat         = Thermal.add("TDVPHeat", 0.04)        // σ(C) ≥ b = f·Nδ
	TDVPIntegral     = Thermal.add("TDVPIntegral", 0.25)    // σ(S) ≥ f·σ(C), σ(βE) ≥ f·b, and σ(ln Z) ≥ f²·b
	TDVPMean         = Thermal.add("TDVPMean", 0.7)         // σ(q) ≥ f·sδ for a mean, and f·σ(E)·‖O‖/‖H‖

	// Distant sites feel what is discarded between them in first order.
	TDVPFar = Thermal.add("TDVPFar", 3) // σ(q) ≥ f·sδ for a pair, and f·qδ for a fluctuation
)

// RescueDiff times Δq is added to σ(q) where a phase was nearly lost.
var RescueDiff = Rescue.add("RescueDiff", 10)

// DMRG extrapolates an energy to a variance v of 0. Below, σ is the error from truncation, and J the energy at a site.
var (
	DMRGExtrapolation = DMRG.add("DMRGExtrapolation", 1.25) // σ ≥ f·v·dE/dv, and f times a rise in the last sweep
	DMRGUsualSlope    = DMRG.add("DMRGUsualSlope", 0.5)     // σ ≥ f·v/J if no earlier stage gives the slope
	DMRGLeastSlope    = DMRG.add("DMRGLeastSlope", 0.08)    // σ ≥ f·v/J otherwise
	DMRGCapped        = DMRG.add("DMRGCapped", 1.6)         // Those bounds grow by f where the bond limit binds.
	DMRGEnergyLoss    = DMRG.add("DMRGEnergyLoss", 2)       // σ ≥ f times what the last sweep's truncations cost
	DMRGLeastRatio    = DMRG.add("DMRGLeastRatio", 0.25)    // Each further sweep gains at least f times the last.
)

// EvolutionDiff times the distance of two runs is the error of an evolved state. At second order that would be ⅓.
var EvolutionDiff = Evolution.add("EvolutionDiff", 0.5)

// PairFloor times the mean jackknife error of all pairs of spins is the least error of each.
var PairFloor = Sampling.add("PairFloor", 0.7)
