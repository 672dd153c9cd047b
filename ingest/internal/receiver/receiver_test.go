package receiver_test

import (
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"fix99/ingest"
	"fix99/internal/sim"
)

// complaints returns the error and the notices of a run.
func complaints(t *testing.T, text string) string {
	t.Helper()
	r, err := ingest.Open([]string{"-"}, ingest.Options{Stdin: strings.NewReader(text)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	var said []string
	if err := r.Run(t.Context(), ingest.Handler{Notice: func(n ingest.Notice) { said = append(said, n.Text) }}); err != nil {
		said = append(said, err.Error())
	}
	return strings.Join(said, "\n")
}

func TestTheCauseIsNamed(t *testing.T) {
	scene, _ := sim.Named("gps")
	scene.Period = 30 * time.Second
	feed, err := scene.Feed(1, "")
	if err != nil {
		t.Fatal(err)
	}
	data, _ := io.ReadAll(feed.Reader(20 * scene.PerEpoch))
	at := strings.Index(string(data), "     3.04           OBSERVATION")
	navigation, observations := string(data[:at]), string(data[at:])
	late := func(minutes string) string {
		return navigation + regexp.MustCompile(`(> 2026 01 05 10 `+minutes+` .)0`).ReplaceAllString(observations, "${1}9")
	}
	for want, text := range map[string]string{
		"the ephemerides came after the observations":                observations + navigation,
		"stdin: the ranges fit no position; check the observations'": late(".."),
		"in many epochs the ranges fit no position":                  late("0[5-9]"),
	} {
		if got := complaints(t, text); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
