package pipeline

import (
	"cmp"
	"reflect"
	"slices"

	"fix99/estimator"
	"fix99/ingest"
)

// onSession puts a session's own settings in force.
func (p *Pipeline) onSession(session ingest.Session) error {
	settings, err := p.config.settingsOf(session.Flags)
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.resuming = session.Resumed
	p.events++
	if p.config.Screen {
		p.board.anchors.expect(p.reader.PlacedAnchors())
	}
	return cmp.Or(p.journal.begin(session), p.locator.site.pause(session, &settings), p.locator.settle(settings), p.journal.deliver(p.reader, &p.outbox))
}

// settingsOf returns the settings that a session's flags stand for.
func (c *Config) settingsOf(flags []string) (Settings, error) {
	if c.Recorded == nil || slices.Equal(flags, c.Ingest.Flags) {
		return c.Settings, nil
	}
	return c.Recorded(flags)
}

// settle changes the settings. One estimate has one model, so a change of the
// model closes all estimates, and the sources go on with new ones.
func (l *locator) settle(settings Settings) error {
	before := l.settings
	if reflect.DeepEqual(before.Watch.Zones, settings.Watch.Zones) {
		settings.Watch.Zones = before.Watch.Zones // so that the verdicts on them stand
	}
	l.settings = settings
	remodelled := !reflect.DeepEqual(before.Estimator, settings.Estimator)
	for _, t := range l.tracks {
		if settings.Every != before.Every {
			t.report = windowAt(t.elapsed, settings.every(t.elapsed-t.settled))
		}
		if settings.RestartEvery != before.RestartEvery {
			t.restart = windowAt(t.elapsed, settings.RestartEvery)
		}
		if remodelled {
			localizer, err := estimator.New(settings.Estimator)
			if err != nil {
				return err
			}
			l.restart(t)
			t.localizer = localizer
			l.smooth(t)
		}
	}
	return nil
}
