package block

// LightTails is embedded by the test matrices whose probes are independent and dense.
type LightTails struct{}

func (LightTails) lightTails() {}

// HasLightTails reports whether the probes are known to be independent and Gaussian or spherical. The sample variance
// of their quadratic forms is then a sound estimate of the error, with no audit probes.
func HasLightTails(omega Shaped) bool {
	_, known := omega.(interface{ lightTails() })
	return known
}
