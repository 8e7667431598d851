package bench

import "testing"

func BenchmarkCorrelations(b *testing.B) {
	const eight = " --temperature log:0.1:5:8"
	binary := buildCommand(b)
	for _, job := range [][2]string{
		{"exact", "partition --model heisenberg --sites 13 --backend exact" + eight},
		{"kagome", "partition --model heisenberg --lattice kagome --size 3x2" + eight},
		{"ring", "partition --model heisenberg --sites 20" + eight},
		{"ising", "partition --model tfim --sites 18" + eight},
		{"mpo", "partition --model heisenberg --sites 100 --boundary open" + eight},
		{"long", "partition --model tfim --sites 1000 --boundary open --beta 2"},
		{"dmrg", "ground --model heisenberg --sites 100 --boundary open"},
	} {
		b.Run(job[0], func(b *testing.B) {
			var ratios, seconds []float64
			for range 3 {
				without, _ := timeAndMemory(b, 1, binary, job[1]+" --format json")
				with, _ := timeAndMemory(b, 1, binary, job[1]+" --format json --correlations")
				ratios, seconds = append(ratios, with/without), append(seconds, with)
			}
			report(b, map[string]float64{"s": median(seconds), "ratio": median(ratios)})
		})
	}
}
