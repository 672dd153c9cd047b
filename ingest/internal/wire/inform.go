package wire

// Informer is a [Sink] that tells a notice of no problem from the others.
type Informer interface {
	Inform(text string)
}

// Inform is [Sink.Notice] for what is no problem, such as a change for the better.
func (s *Stream) Inform(text string) {
	if informer, ok := s.Sink.(Informer); ok {
		informer.Inform(text)
	} else {
		s.Notice(text)
	}
}
