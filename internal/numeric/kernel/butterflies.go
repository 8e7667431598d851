package kernel

// Butterflies describes a pass of radix 4 in Stockham's Fourier transform. From is four equal parts of
// runs of Stride values. The runs that start at a place p give four runs of To from 4·p on, times
// 1 and Roots[p], Roots[2·p] and Roots[3·p]. The assembly takes a Stride that is a multiple of 4.
type Butterflies struct {
	To, From, Roots []complex128
	Stride          int
}

func butterfliesPortable(job *Butterflies) {
	part, stride, from := len(job.From)/4, job.Stride, job.From
	for at := 0; at < part; at += stride {
		w1, w2, w3 := job.Roots[at], job.Roots[2*at], job.Roots[3*at]
		for in, to := at, job.To[4*at:]; in < at+stride; in, to = in+1, to[1:] {
			a, b, c, d := from[in], from[in+part], from[in+2*part], from[in+3*part]
			evenSum, evenDifference := a+c, a-c
			oddSum := b + d
			oddDifference := complex(imag(b)-imag(d), real(d)-real(b)) // This is −i·(b − d).
			to[0] = evenSum + oddSum
			to[stride] = (evenDifference + oddDifference) * w1
			to[2*stride] = (evenSum - oddSum) * w2
			to[3*stride] = (evenDifference - oddDifference) * w3
		}
	}
}
