package ground_test

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/trial"
)

// What the trial requires.
const (
	mostErrorsOff      = 5    // Of any reliable level.
	leastShareWithin2  = 0.95 // Of the reliable levels.
	leastShareReliable = 0.97 // Of the jobs.
	mostMedianExcess   = 5    // Of the reported error over the true one, where that is above rounding.
)

// TestTrial runs DMRG on models with exact answers. The whole trial is
//
//	go test -tags long -timeout 0 -v -run 'TestTrial$' ./ground
//
// These variables adjust it. A case is the same again under the same tag, seed and families.
//
//	KRONSKETCH_SEED    the seed, which under the long tag is otherwise drawn from the clock
//	KRONSKETCH_CASES   the number of cases
//	KRONSKETCH_FAMILY  the families, with commas between
//	KRONSKETCH_CASE    the numbers of the only cases to run, with commas between; each of their levels is logged
func TestTrial(t *testing.T) {
	jobs := trialJobs(t)
	isChosen := os.Getenv("KRONSKETCH_CASE") != ""
	outcomes := make([]trialOutcome, len(jobs))
	queue := make(chan int)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := range queue {
				outcomes[i] = runTrialJob(t.Context(), jobs[i])
				outcomes[i].log(t, isChosen)
			}
		})
	}
	for i := range jobs {
		queue <- i
	}
	close(queue)
	workers.Wait()

	t.Log("\n" + trialTable(outcomes))
	total := scoreOf(outcomes)
	if total.failures > 0 {
		t.Errorf("%d jobs gave no result, or a wrong degeneracy", total.failures)
	}
	if !(total.worstOff <= mostErrorsOff) {
		t.Errorf("a reliable level is %.3g errors off, and at most %d are allowed", total.worstOff, mostErrorsOff)
	}
	if total.shareWithin2 < leastShareWithin2 {
		t.Errorf("%.3f of the reliable levels are within 2 errors, and %g must be", total.shareWithin2, leastShareWithin2)
	}
	if total.shareReliable < leastShareReliable {
		t.Errorf("%.3f of the jobs are reliable, and %g must be", total.shareReliable, leastShareReliable)
	}
	if total.medianExcess > mostMedianExcess {
		t.Errorf("the median error bar is %.3g times the true error, and at most %d is allowed", total.medianExcess, mostMedianExcess)
	}
}

// trialJobs returns the jobs that the tag and the environment ask for, and logs how to get them again.
func trialJobs(t *testing.T) []trial.Job {
	seed := int(check.SweepSeed(t))
	count := numbersIn(t, "KRONSKETCH_CASES", check.Size(4, 1000))[0]
	mostSites := check.Size(26, 100)
	families := trial.Families()
	chosen := os.Getenv("KRONSKETCH_FAMILY")
	if chosen != "" {
		families = strings.Split(chosen, ",")
	}
	t.Logf("KRONSKETCH_FAMILY=%s, on up to %d sites", chosen, mostSites)
	var jobs []trial.Job
	for _, number := range check.SweepCases(t, count) {
		job, err := trial.Draw(uint64(seed), number, families, mostSites)
		check.OK(t, err)
		jobs = append(jobs, job)
	}
	if len(jobs) == 0 {
		t.Fatal("the trial has no case")
	}
	return jobs
}

// numbersIn returns the list in an environment variable, or the defaults if that is not set.
func numbersIn(t *testing.T, variable string, defaults ...int) []int {
	text := os.Getenv(variable)
	if text == "" {
		return defaults
	}
	var numbers []int
	for field := range strings.SplitSeq(text, ",") {
		number, err := strconv.Atoi(field)
		if err != nil {
			t.Fatalf("%s: %v", variable, err)
		}
		numbers = append(numbers, number)
	}
	return numbers
}

// trialOutcome is what became of a job.
type trialOutcome struct {
	job     trial.Job
	answer  trial.Answer
	result  ground.Result
	seconds float64 // Of DMRG alone.
	err     error
}

// runTrialJob turns a panic or an endless search into an error, so that one case cannot lose the others.
func runTrialJob(ctx context.Context, job trial.Job) (o trialOutcome) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	defer func() {
		cause := recover()
		if cause != nil {
			o.err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	o.job = job
	c := check.Must(trial.Make(job.Family, job.Seed, job.Sites))
	o.job.Sites = c.Sites()
	o.answer, o.err = c.Exact(ctx, job.Levels+4)
	if o.err != nil {
		return o
	}
	start := time.Now()
	o.result, o.err = c.Solve(ctx, ground.Options{Backend: ground.DMRG, Levels: job.Levels})
	o.seconds = time.Since(start).Seconds()
	if o.err == nil && len(o.result.Levels) != job.Levels {
		o.err = fmt.Errorf("it gave %d levels", len(o.result.Levels))
	}
	if o.err == nil {
		o.err = o.checkDegeneracies()
	}
	return o
}

// checkDegeneracies requires a count to include the states that are equal, and none that are clearly apart.
func (o trialOutcome) checkDegeneracies() error {
	exact := o.answer.Levels
	width := 1e5 * o.answer.Rounding
	within := func(distance, of float64) (count int) {
		for _, energy := range exact {
			if math.Abs(energy-of) <= distance {
				count++
			}
		}
		return count
	}
	for i, level := range o.result.Levels {
		least, most := within(o.answer.Rounding, exact[i]), within(width, exact[i])
		mayGoOn := exact[len(exact)-1]-exact[i] <= width
		isCounted := level.Reliable && level.Degeneracy > 0
		if isCounted && (level.Degeneracy < least || (level.Degeneracy > most && !mayGoOn)) {
			return fmt.Errorf("level %d has the degeneracy %d, not %d", i, level.Degeneracy, least)
		}
	}
	return nil
}

func (o trialOutcome) miss(level int) float64 {
	return o.result.Levels[level].Energy.Value - o.answer.Levels[level]
}

// errorsOff returns the miss that the answer's rounding does not explain, in reported errors.
func (o trialOutcome) errorsOff(level int) float64 {
	unexplained := math.Abs(o.miss(level)) - o.answer.Rounding
	if unexplained <= 0 {
		return 0
	}
	return unexplained / o.result.Levels[level].Energy.Error
}

func (o trialOutcome) isReliable() bool {
	isDoubtful := func(level ground.Level) bool { return !level.Reliable }
	return o.err == nil && !slices.ContainsFunc(o.result.Levels, isDoubtful)
}

// log writes a line for a job that has failed, is more than 2 errors off or is not reliable. It names the worst level.
func (o trialOutcome) log(t *testing.T, wantsAll bool) {
	name := fmt.Sprintf("case %d %s, %d sites, %d levels", o.job.Number, o.job.Family, o.job.Sites, o.job.Levels)
	if o.err != nil {
		t.Logf("%-10s %s: %v", "FAILED", name, o.err)
		return
	}
	var logged []int
	for level := range o.result.Levels {
		logged = append(logged, level)
	}
	if !wantsAll {
		logged = []int{slices.MaxFunc(logged, o.compare)}
	}
	for _, level := range logged {
		verdict := o.verdict(level)
		if verdict == isRight && !wantsAll {
			continue
		}
		t.Logf("%-10s %s: level %d misses by %.2e with the error %.2e (%.3g errors), %.1f s, bond %d, warnings %q",
			verdictNames[verdict], name, level, o.miss(level), o.result.Levels[level].Energy.Error, o.errorsOff(level),
			o.seconds, o.result.MaxBond, o.result.Warnings)
	}
}

// The verdicts on a level, from the best to the worst.
const (
	isRight = iota
	isBeyond2
	isUnreliable
	isWrong
)

var verdictNames = []string{"right", "beyond 2", "unreliable", "WRONG"}

func (o trialOutcome) verdict(level int) int {
	switch {
	case !o.result.Levels[level].Reliable:
		return isUnreliable
	case o.errorsOff(level) <= 2:
		return isRight
	case o.errorsOff(level) <= mostErrorsOff:
		return isBeyond2
	}
	return isWrong
}

// compare orders two levels by how bad they are.
func (o trialOutcome) compare(a, b int) int {
	return cmp.Or(cmp.Compare(o.verdict(a), o.verdict(b)), cmp.Compare(o.errorsOff(a), o.errorsOff(b)))
}

// trialScore sums up some jobs. A share or a median of nothing is NaN.
type trialScore struct {
	cases, failures             int
	shareReliable, shareWithin2 float64
	worstOff                    float64
	medianExcess                float64
	aboveRounding               int // So many levels are behind the median.
	meanSeconds, worstSeconds   float64
	largestBond                 int
}

func scoreOf(outcomes []trialOutcome) trialScore {
	s := trialScore{cases: len(outcomes), medianExcess: math.NaN()}
	var reliableJobs, reliableLevels, within2, seconds float64
	var excesses []float64
	for _, o := range outcomes {
		seconds += o.seconds
		s.worstSeconds = max(s.worstSeconds, o.seconds)
		if o.err != nil {
			s.failures++
			continue
		}
		s.largestBond = max(s.largestBond, o.result.MaxBond)
		if o.isReliable() {
			reliableJobs++
		}
		for i, level := range o.result.Levels {
			if !level.Reliable {
				continue
			}
			reliableLevels++
			if o.errorsOff(i) <= 2 {
				within2++
			}
			s.worstOff = max(s.worstOff, o.errorsOff(i))
			trueError := math.Abs(o.miss(i))
			if trueError > o.answer.Rounding {
				excesses = append(excesses, level.Energy.Error/trueError)
			}
		}
	}
	s.shareReliable = reliableJobs / float64(s.cases)
	s.shareWithin2 = within2 / reliableLevels
	s.meanSeconds = seconds / float64(s.cases)
	s.aboveRounding = len(excesses)
	if len(excesses) > 0 {
		slices.Sort(excesses)
		s.medianExcess = excesses[len(excesses)/2]
	}
	return s
}

func trialTable(outcomes []trialOutcome) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = fmt.Fprintln(table, "family\tcases\treliable\twithin 2\tworst off\treported/true\tof levels\tmean s\tworst s\tbond\t")
	row := func(name string, s trialScore) {
		_, _ = fmt.Fprintf(table, "%s\t%d\t%.1f%%\t%.1f%%\t%.3g\t%.3g\t%d\t%.2f\t%.1f\t%d\t\n", name, s.cases, 100*s.shareReliable,
			100*s.shareWithin2, s.worstOff, s.medianExcess, s.aboveRounding, s.meanSeconds, s.worstSeconds, s.largestBond)
	}
	byFamily := map[string][]trialOutcome{}
	for _, o := range outcomes {
		byFamily[o.job.Family] = append(byFamily[o.job.Family], o)
	}
	for _, family := range trial.Families() {
		if len(byFamily[family]) > 0 {
			row(family, scoreOf(byFamily[family]))
		}
	}
	row("total", scoreOf(outcomes))
	_ = table.Flush() // A builder cannot fail.
	return text.String()
}
