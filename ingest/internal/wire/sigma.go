package wire

// Sigma is the standard deviation of measurements that state none. Only one of
// its fields is set.
type Sigma struct {
	Metres  float64 `json:"metres,omitempty"`
	Seconds float64 `json:"seconds,omitempty"`
	// Bare has no unit of its own. It takes that of a table's sigma column.
	Bare float64 `json:"bare,omitempty"`
}

// DefaultSigma returns the user's standard deviation in metres, or 0. unit is the
// length in metres of a bare number's 1.
func (s *Settings) DefaultSigma(unit float64) float64 {
	return s.Sigma.Metres + s.Sigma.Seconds*s.Speed() + s.Sigma.Bare*unit
}
