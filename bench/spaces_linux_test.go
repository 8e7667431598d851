package bench

import (
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

func BenchmarkKitaevGroundAgainstItsCurve(b *testing.B) {
	binary := buildCommand(b)
	const model = " --model kitaev --size 4x3"
	ground, levels := timeJob(b, 3, binary, "ground"+model)
	curve, points := timeJob(b, 1, binary, "partition --temperature log:0.002:5:40"+model)
	check.Near(b, "the coldest energy", points[0].Energy, levels[0].Energy, 1e-5)
	report(b, map[string]float64{"s": ground, "curve-s": curve, "of-curve": ground / curve})
}

func BenchmarkExactAgainstTheRelease(b *testing.B) {
	release, binary := named(b, "KRONSKETCH_RELEASE", "the binary of a release"), buildCommand(b)
	const job = "partition --model tfim --sites 13 --beta 1 --backend exact"
	ours, got := timeJob(b, 3, binary, job)
	theirs, want := timeJob(b, 1, release, job)
	check.Near(b, "the energy", got[0].Energy, want[0].Energy, 1e-11)
	report(b, map[string]float64{"s": ours, "release-s": theirs, "speedup": theirs / ours})
}
