package cli

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"fix99/internal/safefile"
	"fix99/internal/sim"
)

const (
	fileChunk     = 64 << 10
	datagramChunk = 1400 // fits an Ethernet frame
	maxTags       = 100_000
)

type simulateFlags struct {
	scenario, format, output, to string
	seed                         uint64
	n, tags                      int
	rate, sigma                  float64
	force                        bool
}

func newSimulateCommand() *cobra.Command {
	var f simulateFlags
	about := []string{"Scenarios:"}
	var names []string
	for _, s := range sim.Scenarios() {
		about = append(about, fmt.Sprintf("  %-11s %s", s.Name, s.About))
		names = append(names, s.Name)
	}
	cmd := &cobra.Command{
		Use:   "simulate [SCENARIO]",
		Short: "Write a scenario's measurements to stdout, a file or UDP",
		Long:  strings.Join(about, "\n"),
		Example: `  fix99 simulate | fix99 run -
  fix99 simulate uwb --seed 7 --output ranges.csv
  fix99 simulate moving --to udp://localhost:5005 --rate 800`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE:      f.run,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.scenario, "scenario", "paper", "the scenario's `name`, unless it is the argument")
	flags.Uint64Var(&f.seed, "seed", 1, "selects the random numbers")
	flags.IntVarP(&f.n, "n", "n", 0, "measurements, rounded up to whole epochs; 0 never stops (default: the scenario's)")
	flags.IntVar(&f.tags, "tags", 1, "sources in the stream")
	flags.Float64Var(&f.sigma, "sigma", 0, "random error in `metres` (default: the scenario's)")
	flags.StringVar(&f.format, "format", "", "csv, jsonl or nmea (default: csv, and jsonl with --to)")
	flags.StringVarP(&f.output, "output", "o", "", "write to this `file`, which is new or an earlier simulation's")
	flags.BoolVar(&f.force, "force", false, "with --output: overwrite the file whatever it holds")
	flags.StringVar(&f.to, "to", "", "send to udp://`host:port`")
	flags.Float64Var(&f.rate, "rate", 0, "measurements a second; 0 is flat out (default: 0, and real time with --to)")
	cmd.MarkFlagsMutuallyExclusive("output", "to")
	return cmd
}

// scene applies the flags to the named scenario.
func (f *simulateFlags) scene(given func(flag string) bool, args []string) (sim.Scene, error) {
	if len(args) > 0 {
		if given("scenario") && f.scenario != args[0] {
			return sim.Scene{}, fmt.Errorf("both %q and %q are named; choose one scenario", args[0], f.scenario)
		}
		f.scenario = args[0]
	}
	scene, err := sim.Named(f.scenario)
	switch {
	case err != nil:
		return scene, err
	case f.n < 0:
		return scene, fmt.Errorf("--n %d is not 0 or more", f.n)
	case f.tags < 1 || f.tags > maxTags:
		return scene, fmt.Errorf("--tags %d is not from 1 to %d", f.tags, maxTags)
	case !(f.sigma >= 0 && f.sigma <= 1e9):
		return scene, fmt.Errorf("--sigma %v is not a length from 0 to 1e9 m", f.sigma)
	case !(f.rate >= 0):
		return scene, fmt.Errorf("--rate %v is not 0 or more", f.rate)
	case scene.Device != nil && (given("tags") || given("sigma")):
		return scene, fmt.Errorf("scenario %q takes neither --tags nor --sigma", scene.Name)
	}
	scene.Tags = f.tags
	if given("n") {
		scene.N = f.n
	}
	if given("sigma") {
		scene.Noise.Sigma = f.sigma
	}
	return scene, nil
}

func (f *simulateFlags) run(cmd *cobra.Command, args []string) (err error) {
	scene, err := f.scene(cmd.Flags().Changed, args)
	if err != nil {
		return usage(err)
	}
	how := sim.Sending{N: scene.N, Rate: f.rate, Chunk: fileChunk}
	if f.to != "" {
		how.Chunk = datagramChunk
		if !cmd.Flags().Changed("rate") {
			how.Rate = scene.Rate()
		}
		if f.format == "" && scene.Device == nil {
			f.format = string(sim.JSONL) // a listener that starts late would miss a header
		}
	}
	feed, err := scene.Feed(f.seed, sim.Format(f.format))
	if err != nil {
		return usage(err)
	}
	out, closeOut, err := f.open(cmd)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, closeOut()) }()
	if scene.WaveSpeed != 0 {
		cmd.PrintErrf("fix99: read these times with --wave-speed %v\n", scene.WaveSpeed)
	}
	sent, err := feed.Send(cmd.Context(), out, how)
	if f.to != "" {
		cmd.PrintErrf("fix99: sent %d measurements\n", sent)
	}
	return err
}

func (f *simulateFlags) open(cmd *cobra.Command) (io.Writer, func() error, error) {
	switch {
	case f.to != "":
		address, isUDP := strings.CutPrefix(f.to, "udp://")
		host, port, err := net.SplitHostPort(address)
		if number, portErr := strconv.ParseUint(port, 10, 16); !isUDP || err != nil || portErr != nil || number == 0 {
			return nil, nil, usagef("--to %q is not of the form udp://host:port", f.to)
		}
		if host == "" {
			host = "127.0.0.1"
		}
		conn, err := new(net.Dialer).DialContext(cmd.Context(), "udp", net.JoinHostPort(host, port))
		if err != nil {
			return nil, nil, err
		}
		return &datagrams{conn: conn, notes: cmd.ErrOrStderr()}, conn.Close, nil
	case f.output != "" && f.output != "-":
		file, err := f.create()
		return safefile.Lines{File: file}, file.Close, err
	}
	return cmd.OutOrStdout(), func() error { return nil }, nil
}

// create empties the output, unless it holds measurements that cannot be made again.
func (f *simulateFlags) create() (*os.File, error) {
	file, err := safefile.Open(f.output, os.O_CREATE)
	if err != nil {
		return nil, err
	}
	head, err := safefile.Head(file)
	switch {
	case err != nil || len(head) == 0:
	case f.force || sim.Wrote(head):
		err = file.Truncate(0)
	default:
		err = usagef("--output %s exists and is not a simulation's; choose another name, or overwrite it with --force", f.output)
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// datagrams keeps sending while nobody listens, as a sensor would.
type datagrams struct {
	conn   net.Conn
	notes  io.Writer
	warned bool
}

func (d *datagrams) Write(p []byte) (int, error) {
	for {
		// A refusal is of an earlier datagram, and this one has not left.
		n, err := d.conn.Write(p)
		if !errors.Is(err, syscall.ECONNREFUSED) {
			return n, err
		}
		if !d.warned {
			d.warned = true
			_, _ = fmt.Fprintf(d.notes, "fix99: nothing listens at %v; sending on\n", d.conn.RemoteAddr())
		}
	}
}
