package recovery_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

// spelled is a family beside its matrices, written out from their definitions.
type spelled[T linalg.Scalar] struct {
	recovery.Family[T]
	matrices []linalg.Matrix[T]
}

func indicators[T linalg.Scalar](rows, cols, count int, parameter func(i, j int) int) (matrices []linalg.Matrix[T]) {
	for k := range count {
		matrices = append(matrices, check.Build(rows, cols, func(i, j int) (one T) {
			if parameter(i, j) == k {
				one = 1
			}
			return one
		}))
	}
	return matrices
}

func families[T linalg.Scalar](rows, cols int) []spelled[T] {
	listed := func(keep func(i, j int) bool) (places [][2]int, matrices []linalg.Matrix[T]) {
		for at := range rows * cols {
			if keep(at/cols, at%cols) {
				places = append(places, [2]int{at / cols, at % cols})
			}
		}
		return places, indicators[T](rows, cols, len(places), func(i, j int) int { return slices.Index(places, [2]int{i, j}) })
	}
	_, diagonal := listed(func(i, j int) bool { return i == j })
	_, band := listed(func(i, j int) bool { return i-j <= 1 && j-i <= 2 })
	places, scattered := listed(func(i, j int) bool { return (i*i+3*j)%7 == 0 })
	var own []linalg.Matrix[T]
	var operators []kron.Operator[T]
	for k := range min(rows*cols, 21) {
		sparse, dense := check.Sparse[T](check.Rand(uint64(k)), rows, cols, 1)
		own, operators = append(own, dense), append(operators, []kron.Operator[T]{kron.FromSparse(sparse), kron.FromMatrix(dense)}[k%2])
	}
	return []spelled[T]{
		{check.Must(recovery.Toeplitz[T](rows, cols)), indicators[T](rows, cols, rows+cols-1, func(i, j int) int { return j - i + rows - 1 })},
		{check.Must(recovery.Hankel[T](rows, cols)), indicators[T](rows, cols, rows+cols-1, func(i, j int) int { return i + j })},
		{check.Must(recovery.Circulant[T](rows, cols)), indicators[T](rows, cols, rows, func(i, j int) int { return ((i-j)%rows + rows) % rows })},
		{check.Must(recovery.Diagonal[T](rows, cols)), diagonal},
		{check.Must(recovery.Banded[T](rows, cols, 1, 2)), band},
		{check.Must(recovery.Pattern[T](rows, cols, places)), scattered},
		{check.Must(recovery.Basis(operators...)), own},
	}
}

func (s spelled[T]) combine(coefficients []T) linalg.Matrix[T] {
	sum := linalg.New[T](s.Dims())
	for k, m := range s.matrices {
		if err := sum.AddScaled(coefficients[k], m); err != nil {
			panic(err)
		}
	}
	return sum
}

// best returns the coefficients of the closest member.
func (s spelled[T]) best(target linalg.Matrix[T]) []T {
	rows, cols := s.Dims()
	flat := func(count int, m func(int) linalg.Matrix[T]) linalg.Matrix[T] {
		return check.Build(rows*cols, count, func(at, k int) T { return m(k).At(at/cols, at%cols) })
	}
	return check.Must(linalg.LeastSquares(flat(s.Len(), func(k int) linalg.Matrix[T] { return s.matrices[k] }), flat(1, func(int) linalg.Matrix[T] { return target }))).X.Col(0)
}

func distance[T linalg.Scalar](a, b linalg.Matrix[T]) float64 {
	difference := a.Clone()
	return check.Must(difference, difference.AddScaled(-1, b)).Norm()
}

func measuring[T linalg.Scalar](b linalg.Matrix[T], calls *int) recovery.QueryFunc[T] {
	return func(_ context.Context, q recovery.Query[T]) (T, error) {
		*calls++
		return check.Mul(linalg.FromVector(q.Y[0]).T(), check.Mul(b, linalg.FromVector(q.X[0]))).Trace(), nil
	}
}

func TestMembersAreRecovered(t *testing.T) {
	check.Fields(t, testMembers[float64], testMembers[complex128])
}

func testMembers[T linalg.Scalar](t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 6}, {7, 1}, {23, 23}, {9, 30}, {31, 8}} {
		for _, family := range families[T](size[0], size[1]) {
			want, calls := check.Vector[T](check.Rand(1), len(family.matrices)), 0
			target := family.combine(want)
			r := check.Must(recovery.Recover(t.Context(), measuring(target, &calls), family.Family, recovery.Options[T]{Queries: len(want) + 10}))
			check.Close(t, family.String(), linalg.FromVector(r.Coefficients), linalg.FromVector(want), 1e-10)
			check.Close(t, family.String(), check.Must(block.Entries(check.Must(r.Operator()))), target, 1e-10)
			check.AtMost(t, family.String()+": the reported error", r.RelativeError, 1e-10)
			if calls != len(want)+10 || r.Calls != calls || len(r.Answers) != calls || !r.Reliable || r.Warnings != nil {
				t.Errorf("%v %v: %d calls gave %+v", family, size, calls, r)
			}
		}
	}
}

func TestEveryBaseAndScale(t *testing.T) {
	family := families[complex128](12, 9)[0]
	for i, base := range krsketch.Bases() {
		scale := []float64{1, 1e-250, 1e250, 0}[i%4]
		want := check.Vector[complex128](check.Rand(1), family.Len())
		linalg.FromVector(want).Scale(complex(scale, 0))
		r := check.Must(recovery.Simulate(t.Context(), kron.FromMatrix(family.combine(want)), family.Family, recovery.Options[complex128]{Base: base}))
		check.Close(t, string(base), linalg.FromVector(r.Coefficients), linalg.FromVector(want), 1e-12*scale)
		if !(r.RelativeError < 1e-12) || (len(r.Warnings) > 0) != strings.Contains(string(base), "rademacher") {
			t.Errorf("%s: %+v", base, r)
		}
	}
}

func TestOutsideTheFamily(t *testing.T) {
	check.Fields(t, testOutside[float64], testOutside[complex128])
}

func testOutside[T linalg.Scalar](t *testing.T) {
	const rows, cols, runs = 41, 37, 15
	rng := check.Rand(2)
	for i, family := range families[T](rows, cols) {
		for kind, excess := range map[string]linalg.Matrix[T]{
			"noise": check.Matrix[T](rng, rows, cols), "one entry": indicators[T](rows, cols, 1, func(i, j int) int { return i*cols + j - 5 })[0],
		} {
			target := family.combine(check.Vector[T](rng, family.Len()))
			// In the quick suite a family meets one kind in each field.
			if !check.Long && (kind == "noise") == ((i+num.Width[T]())%2 == 0) {
				continue
			}
			check.OK(t, target.AddScaled(num.FromReal[T](0.1*target.Norm()/excess.Norm()), excess))
			best := family.best(target)
			var suboptimal, reported []float64
			covered := 0
			for seed := range uint64(runs) {
				r := check.Must(recovery.Simulate(t.Context(), kron.FromMatrix(target), family.Family, recovery.Options[T]{Seed: seed}))
				miss := distance(family.combine(r.Coefficients), target)
				suboptimal, reported = append(suboptimal, miss/distance(family.combine(best), target)), append(reported, r.RelativeError*target.Norm()/miss)
				for k, err := range r.Errors {
					if num.Abs(r.Coefficients[k]-best[k]) <= 2*err {
						covered++
					}
				}
			}
			slices.Sort(suboptimal)
			slices.Sort(reported)
			share := float64(covered) / float64(runs*family.Len())
			t.Logf("%v, %s: %.2f (at most %.2f) times the best; reported %.2f to %.2f; %.3f covered", family, kind, suboptimal[runs/2], suboptimal[runs-1], reported[0], reported[runs-1], share)
			check.AtMost(t, "the median error over the least", suboptimal[runs/2], 1.2)
			check.AtMost(t, "the second worst error over the least", suboptimal[runs-2], 1.3)
			for _, ratio := range reported {
				check.Between(t, "the reported over the true error", ratio, 1/1.5, 1.5)
			}
			check.Between(t, "the share of coefficients within 2 errors", share, 0.93, 0.998)
		}
	}
}

func TestAdaptiveMode(t *testing.T) {
	family := families[float64](30, 30)[0]
	d, member := family.Len(), family.combine(check.Vector[float64](check.Rand(1), family.Len()))
	near := member.Clone()
	check.OK(t, near.AddScaled(0.01, check.Matrix[float64](check.Rand(2), 30, 30)))
	least := distance(family.combine(family.best(near)), near) / near.Norm()
	for _, c := range []struct {
		target       linalg.Matrix[float64]
		opts         recovery.Options[float64]
		fewest, most int
		error        float64
		warning      string
	}{
		{member, recovery.Options[float64]{Adaptive: true}, d + 10, d + 10, 1e-11, ""},
		{near, recovery.Options[float64]{Adaptive: true}, 8 * d, 17 * d, 1.08 * least, ""},
		{near, recovery.Options[float64]{Tolerance: 2 * least}, d + 11, 3 * d, 2 * least, ""},
		{near, recovery.Options[float64]{Tolerance: least / 2}, 8 * d, 17 * d, 1.08 * least, "at best"},
		{near, recovery.Options[float64]{Tolerance: 1.3 * least, Queries: d + 30}, d + 30, d + 30, 3 * least, "budget"},
	} {
		calls := 0
		r := check.Must(recovery.Recover(t.Context(), measuring(c.target, &calls), family.Family, c.opts))
		miss, said := distance(family.combine(r.Coefficients), c.target)/c.target.Norm(), strings.Join(r.Warnings, "")
		check.AtMost(t, "the error", miss, c.error)
		warnsRightly := strings.Contains(said, c.warning) && (c.warning != "" || said == "")
		if calls != r.Calls || calls < c.fewest || calls > c.most || !warnsRightly {
			t.Errorf("%+v: %d calls, error %.3g, warnings %q", c.opts, calls, miss, said)
		}
	}
}

func TestAnswersSurviveAFailure(t *testing.T) {
	family, target, calls := families[float64](6, 5)[1].Family, check.Matrix[float64](check.Rand(1), 6, 5), 0
	want := check.Must(recovery.Recover(t.Context(), measuring(target, &calls), family, recovery.Options[float64]{Seed: 3}))
	broken := errors.New("the laser is off")
	for phrase, fail := range map[string]func(cancel func()) (float64, error){
		"query 17: the laser":         func(func()) (float64, error) { return 0, broken },
		"query 17: the answer is NaN": func(func()) (float64, error) { return math.NaN(), nil },
		"canceled":                    func(cancel func()) (float64, error) { cancel(); return 0, context.Canceled },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		partial, err := recovery.Recover(ctx, func(ctx context.Context, q recovery.Query[float64]) (float64, error) {
			if q.Index == 17 {
				return fail(cancel)
			}
			return measuring(target, &calls)(ctx, q)
		}, family, recovery.Options[float64]{Seed: 3})
		cancel()
		if check.Fails(t, err, phrase); len(partial.Answers) != 17 || partial.Calls != 18 || errors.Is(err, broken) != strings.Contains(phrase, "laser") {
			t.Fatalf("%v: %+v", err, partial)
		}
		calls = 0
		got := check.Must(recovery.Recover(t.Context(), measuring(target, &calls), family, recovery.Options[float64]{Seed: 3, Answers: partial.Answers}))
		if !slices.Equal(got.Coefficients, want.Coefficients) || calls != 40-17 || got.Calls != calls {
			t.Errorf("after %d more calls: %+v", calls, got)
		}
	}
}

func TestTooFewQueriesToJudge(t *testing.T) {
	family, target := check.Must(recovery.Diagonal[float64](3, 3)), kron.FromMatrix(check.Diagonal[float64]([]float64{1, 2, 3}))
	for _, queries := range []int{3, 4} {
		r := check.Must(recovery.Simulate(t.Context(), target, family, recovery.Options[float64]{Queries: queries}))
		if check.Near(t, "a coefficient", r.Coefficients[2], 3, 1e-12); r.Reliable || len(r.Warnings) != 1 || math.IsInf(r.RelativeError, 1) != (queries == 3) {
			t.Errorf("%+v", r)
		}
	}
}

// A 1×1 matrix is a regression through the origin, whose textbook error has Student's distribution.
// With one query to spare, its quantile for two normal deviations is 13.968.
func TestErrorsAreWidenedForFewSpareQueries(t *testing.T) {
	family := check.Must(recovery.Diagonal[float64](1, 1))
	// Each form yᵀx is ±1, so the two answers give the coefficient as 1 and as 3.
	query := func(_ context.Context, q recovery.Query[float64]) (float64, error) {
		return q.Y[0][0] * q.X[0][0] * float64(1+2*q.Index), nil
	}
	r := check.Must(recovery.Recover(t.Context(), query, family, recovery.Options[float64]{Queries: 2}))
	check.Near(t, "the coefficient", r.Coefficients[0], 2, 1e-14)
	check.Between(t, "its error over Student's", r.Errors[0]/(13.968/2), 0.999, 1.2)
}

// The usual formula takes the noise to be the same in every query. Here it grows with the first form.
func TestErrorsAllowForNoiseThatFollowsAForm(t *testing.T) {
	const size, queries = 12, 2000
	family, rng := check.Must(recovery.Diagonal[float64](size, size)), check.Rand(1)
	query := func(_ context.Context, q recovery.Query[float64]) (float64, error) {
		return q.Y[0][0] * q.X[0][0] * rng.NormFloat64(), nil
	}
	r := check.Must(recovery.Recover(t.Context(), query, family, recovery.Options[float64]{Queries: queries}))
	// That error is √(E form⁴ / queries), and each entry of a spherical vector has the fourth moment 3n/(n + 2).
	want := 3.0 * size / (size + 2) / math.Sqrt(queries)
	check.Near(t, "the first error over the true one", r.Errors[0]/want, 1, 0.3)
}

func TestRefusalsCostNoQuery(t *testing.T) {
	a, b := check.Matrix[float64](check.Rand(1), 4, 4), linalg.Identity[float64](4)
	sum := a.Clone()
	check.OK(t, sum.AddScaled(1e-3, b))
	basis := func(matrices ...linalg.Matrix[float64]) recovery.Family[float64] {
		var operators []kron.Operator[float64]
		for _, m := range matrices {
			operators = append(operators, check.Must(kron.Product(m)))
		}
		return check.Must(recovery.Basis(operators...))
	}
	toeplitz := check.Must(recovery.Toeplitz[float64](4, 4))
	for phrase, c := range map[string]struct {
		family recovery.Family[float64]
		opts   recovery.Options[float64]
	}{
		"fewer than the 7 parameters":        {toeplitz, recovery.Options[float64]{Queries: 6}},
		"memory":                             {toeplitz, recovery.Options[float64]{Queries: math.MaxInt}},
		"complex128":                         {toeplitz, recovery.Options[float64]{Base: krsketch.Steinhaus}},
		"tolerance":                          {toeplitz, recovery.Options[float64]{Tolerance: math.NaN()}},
		"query 1: the answer is +Inf":        {toeplitz, recovery.Options[float64]{Answers: []float64{1, math.Inf(1)}}},
		"Rademacher":                         {check.Must(recovery.Banded[float64](3, 3, 2, 2)), recovery.Options[float64]{Queries: 9, Base: krsketch.RealRademacher}},
		"empty":                              {},
		"open matrix 0, matrix 2, matrix 3;": {family: basis(a, a.T(), b, sum)},
		"dependent: any queries determine only 1": {family: basis(a, linalg.New[float64](4, 4))},
		"matrix 1 of the basis holds NaN":         {family: basis(a, check.Diagonal[float64]([]float64{1, 1, 1, math.NaN()}))},
	} {
		calls := 0
		_, err := recovery.Recover(t.Context(), measuring(a, &calls), c.family, c.opts)
		if check.Fails(t, err, phrase); calls > 0 {
			t.Errorf("%q came after %d queries", phrase, calls)
		}
	}
	r := check.Must(recovery.Simulate(t.Context(), kron.FromMatrix(sum), basis(a, b), recovery.Options[float64]{}))
	check.Close(t, "a fit that is not stored", check.Must(block.Entries(check.Must(r.Operator()))), sum, 1e-13)
	_, err := recovery.Pattern[float64](3, 3, [][2]int{{0, 1}, {0, 1}})
	check.Fails(t, err, "dependent", "(0, 1)")
	_, err = recovery.Pattern[float64](3, 3, [][2]int{{3, 1}})
	check.Fails(t, err, "outside")
	_, err = recovery.Hankel[float64](0, 3)
	check.Fails(t, err, "empty")
	_, err = recovery.Banded[float64](1<<40, 1<<40, 1, 1)
	check.Fails(t, err, "memory")
	_, err = recovery.Result[float64]{}.Operator()
	check.Fails(t, err, "no fit")
}
