package recovery_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

func answer[T linalg.Scalar](t *testing.T, plan *recovery.Plan[T], query recovery.QueryFunc[T]) (answers []T) {
	for i := range plan.Len() {
		answers = append(answers, check.Must(query(t.Context(), check.Must(plan.Query(i)))))
	}
	return answers
}

func saved[T linalg.Scalar](t *testing.T, family recovery.Family[T]) string {
	name := filepath.Join(t.TempDir(), "plan.npz")
	check.OK(t, check.Must(recovery.NewPlan(t.Context(), family, recovery.Options[T]{Seed: math.MaxUint64})).Save(name))
	return name
}

func TestSavedPlanGivesWhatRecoverDoes(t *testing.T) {
	check.Fields(t, testSavedPlan[float64], testSavedPlan[complex128])
}

func testSavedPlan[T linalg.Scalar](t *testing.T) {
	calls := 0
	query := measuring(check.Matrix[T](check.Rand(1), 7, 5), &calls)
	for _, family := range families[T](7, 5) {
		plan := check.Must(recovery.LoadPlan[T](saved(t, family.Family)))
		got, want := check.Must(plan.Solve(t.Context(), answer(t, plan, query))), check.Must(recovery.Recover(t.Context(), query, family.Family, plan.Options()))
		check.Close(t, family.String(), linalg.FromVector(got.Coefficients), linalg.FromVector(want.Coefficients), 1e-12)
		if check.Near(t, "the error", got.RelativeError, want.RelativeError, 1e-12); plan.Family().String() != family.String() || plan.Options().Seed != math.MaxUint64 {
			t.Errorf("%v came back as %v", family, plan.Family())
		}
	}
}

func TestRealPlanTakesComplexAnswersAndAnotherFamily(t *testing.T) {
	plan, calls := check.Must(recovery.LoadPlan[complex128](saved(t, families[float64](7, 5)[0].Family))), 0
	hankel := families[complex128](7, 5)[1]
	want := check.Vector[complex128](check.Rand(1), hankel.Len())
	got := check.Must(check.Must(plan.WithFamily(hankel.Family)).Solve(t.Context(), answer(t, plan, measuring(hankel.combine(want), &calls))))
	check.Close(t, "the coefficients", linalg.FromVector(got.Coefficients), linalg.FromVector(want), 1e-12)
	_, err := plan.WithFamily(families[complex128](5, 7)[1].Family)
	check.Fails(t, err, "size")
	_, err = plan.Solve(t.Context(), make([]complex128, 43))
	check.Fails(t, err, "43 answers", "44 queries")
	_, err = plan.Solve(t.Context(), append(make([]complex128, 43), complex(0, math.NaN())))
	check.Fails(t, err, "query 43", "NaN")
}

// The file was saved in format version 1, which must always load.
func TestPlanOfVersion1(t *testing.T) {
	terms := check.Must(hamiltonian.Parse("0.5 - X0 Y1 + 2 Z1")).Terms()
	if _, err := recovery.LoadPlan[float64]("testdata/pauli-v1.npz"); !errors.Is(err, recovery.ErrComplexPlan) {
		t.Errorf("loading it as real gave %v", err)
	}
	plan := check.Must(recovery.LoadPlan[complex128]("testdata/pauli-v1.npz"))
	got := check.Must(plan.Solve(t.Context(), answer(t, plan, energy(terms))))
	check.Close(t, "the coefficients", linalg.FromVector(got.Coefficients), linalg.FromVector([]complex128{0.5, -1, 2}), 1e-13)
	// Continuing from earlier answers relies on a seed always giving the same queries.
	again := check.Must(recovery.NewPlan(t.Context(), plan.Family(), plan.Options()))
	check.Close(t, "the last query", linalg.FromVector(slices.Concat(check.Must(again.Query(11)).X...)), linalg.FromVector(slices.Concat(check.Must(plan.Query(11)).X...)), 1e-14)
}

func replaced(file []byte, name string, write func(io.Writer) error) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, entry := range check.Must(zip.NewReader(bytes.NewReader(file), int64(len(file)))).File {
		if entry.Name != name+".npy" {
			check.Must(0, w.Copy(entry))
		} else if write != nil {
			check.Must(0, write(check.Must(w.Create(entry.Name))))
		}
	}
	return check.Must(&out, w.Close()).Bytes()
}

func TestDamagedPlans(t *testing.T) {
	name := saved(t, check.Must(recovery.Diagonal[float64](3, 2)))
	good := check.Must(os.ReadFile(name))
	integers := func(values ...int) func(io.Writer) error {
		return func(w io.Writer) error { return npy.WriteIntegers(w, values) }
	}
	flipped := slices.Clone(good)
	flipped[bytes.Index(good, []byte("x.npy"))+150] ^= 1
	for phrase, file := range map[string][]byte{
		"truncated":          good[:len(good)/2],
		"checksum":           flipped,
		"newer kronsketch":   replaced(good, "kronsketch_plan_version", integers(2)),
		"not a plan":         replaced(good, "kronsketch_plan_version", nil),
		`"y": it is missing`: replaced(good, "y", nil),
		"outside":            replaced(good, "row", integers(0, 3)),
		"shape":              replaced(good, "y", func(w io.Writer) error { return npy.Write(w, make([]float64, 21), 7, 3) }),
		"NaN":                replaced(good, "x", func(w io.Writer) error { return npy.Write(w, append(make([]float64, 15), math.NaN()), 8, 2) }),
		"unknown":            replaced(good, "family", func(w io.Writer) error { return npy.WriteText(w, "cauchy") }),
	} {
		check.OK(t, os.WriteFile(name, file, 0o600))
		_, err := recovery.LoadPlan[float64](name)
		check.Fails(t, err, phrase)
	}
}

// The checksums would stop most changes to the file, so this changes one array and sums it again.
func FuzzLoadPlan(f *testing.F) {
	folder := f.TempDir()
	plans := [][]byte{check.Must(os.ReadFile("testdata/pauli-v1.npz"))}
	for _, family := range families[float64](2, 11)[4:] {
		name := filepath.Join(folder, "seed.npz")
		check.OK(f, check.Must(recovery.NewPlan(f.Context(), family.Family, recovery.Options[float64]{})).Save(name))
		plans = append(plans, check.Must(os.ReadFile(name)))
	}
	for i, plan := range plans {
		for _, entry := range check.Must(zip.NewReader(bytes.NewReader(plan), int64(len(plan)))).File {
			f.Add(uint(i), entry.Name[:len(entry.Name)-4], check.Must(io.ReadAll(check.Must(entry.Open()))))
		}
	}
	f.Fuzz(func(t *testing.T, i uint, array string, content []byte) {
		name := filepath.Join(folder, "plan.npz")
		check.OK(t, os.WriteFile(name, replaced(plans[i%uint(len(plans))], array, func(w io.Writer) error { _, err := w.Write(content); return err }), 0o600))
		if plan, err := recovery.LoadPlan[complex128](name); err == nil {
			if r, err := plan.Solve(t.Context(), check.Vector[complex128](check.Rand(1), plan.Len())); err == nil && math.IsNaN(r.RelativeError) {
				t.Error("the error is NaN")
			}
		}
	})
}
