package cli

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"fix99/internal/address"
	"fix99/internal/broker"
	"fix99/internal/report"
)

// publishPatience is how long the end of a run waits for the broker to take the last reports.
const publishPatience = 5 * time.Second

// publication is what --publish asks for. Without that flag it does nothing.
type publication struct {
	name      string // for messages
	address   *broker.Address
	publisher *broker.Publisher
}

func parsePublication(text string) (*publication, error) {
	p := &publication{name: "--publish " + address.WithoutPassword(text)}
	if text == "" {
		return p, nil
	}
	u, err := address.Parse(text)
	if err == nil {
		p.address, err = broker.PrefixAt(u)
	}
	if err != nil {
		return nil, usagef("%s: %w", p.name, err)
	}
	return p, nil
}

// beside returns a function that writes a report and publishes it.
func (p *publication) beside(write func(*report.Report) error) func(*report.Report) error {
	if p.address == nil {
		return write
	}
	return func(r *report.Report) error {
		var line bytes.Buffer
		if err := report.WriteOne(&line, report.JSONL, r); err != nil {
			return err
		}
		p.publisher.Publish(r.Source, bytes.TrimSpace(line.Bytes()))
		return write(r)
	}
}

// start connects in the background. A refusal stops the run.
func (p *publication) start(notice func(string), stop context.CancelFunc) {
	if p.address != nil {
		p.publisher = broker.NewPublisher(p.address, func(text string) { notice(p.name + ": " + text) }, stop)
	}
}

// finish sends the last reports, and tells how many were dropped.
func (p *publication) finish() error {
	if p.address == nil {
		return nil
	}
	dropped, err := p.publisher.Close(publishPatience)
	if err != nil {
		return fmt.Errorf("%s: %w", p.name, err)
	}
	if dropped > 0 {
		tell(fmt.Sprintf("%s: %d reports dropped, or not confirmed by the broker", p.name, dropped))
	}
	return nil
}
