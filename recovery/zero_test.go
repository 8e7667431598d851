package recovery_test

import (
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

func TestAnswersLeftZeroAreDoubted(t *testing.T) {
	family := check.Must(recovery.Diagonal[float64](3, 3))
	plan := check.Must(recovery.NewPlan(t.Context(), family, recovery.Options[float64]{Queries: 30}))
	answers := make([]float64, plan.Len())
	warnings := check.Must(plan.Solve(t.Context(), answers)).Warnings
	if len(warnings) != 1 || !strings.Contains(warnings[0], "all 30 answers") {
		t.Errorf("the warnings are %q", warnings)
	}
	target := kron.FromMatrix(linalg.Identity[float64](3))
	continued := recovery.Options[float64]{Queries: 30, Answers: answers[:12]}
	warnings = check.Must(recovery.Simulate(t.Context(), target, family, continued)).Warnings
	if len(warnings) != 1 || !strings.Contains(warnings[0], "all 12 answers") {
		t.Errorf("after continuing, the warnings are %q", warnings)
	}
	answers[7] = 1e-300
	if warnings := check.Must(plan.Solve(t.Context(), answers)).Warnings; len(warnings) > 0 {
		t.Errorf("with one small answer, the warnings are %q", warnings)
	}
}
