// Package cli is the command line: flags, help, signals and exit statuses.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"fix99/internal/report"
)

// The exit statuses.
const (
	exitResult  = 0
	exitFailure = 1
	exitUsage   = 2
)

// version is set for a release with -ldflags "-X fix99/internal/cli.version=…".
var version string

// Main runs a command line and returns its exit status.
func Main(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal kills
	// A closed pipe becomes an error from Write, so that a recording still gets closed.
	signal.Ignore(syscall.SIGPIPE)

	// Whatever fails before a command begins to run is the command line's fault.
	begun := false
	root := newRootCommand()
	noteStart(root, &begun)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil || errors.Is(err, syscall.EPIPE) {
		return exitResult
	}
	prefix := "fix99: "
	for line := range strings.SplitSeq(hidePasswords(strings.TrimSpace(err.Error()), args), "\n") {
		fmt.Fprintln(os.Stderr, prefix+report.Printable(strings.ReplaceAll(line, "\t", "  ")))
		prefix = ""
	}
	if _, wrong := errors.AsType[usageError](err); wrong || !begun {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return exitUsage
	}
	return exitFailure
}

// hidePasswords removes from a message whatever looks like a password in an
// argument, since an address that is mistyped or misplaced gets quoted whole.
func hidePasswords(message string, args []string) string {
	credentials := regexp.MustCompile(`(?s)^(?:[^:]*:/+)?[^:]*(:.+@)`)
	for _, arg := range args {
		if match := credentials.FindStringSubmatch(arg); match != nil {
			quoted := strconv.Quote(match[1])
			message = strings.NewReplacer(match[1], "@", quoted[1:len(quoted)-1], "@").Replace(message)
		}
	}
	return message
}

// noteStart makes a command and all below it set begun when they start to run.
func noteStart(cmd *cobra.Command, begun *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*begun = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		noteStart(sub, begun)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "fix99",
		Short: "Locate a source from GPS or time-of-arrival measurements, with 99% intervals",
		Example: `  fix99 demo                           watch a simulation converge
  fix99 run /dev/ttyUSB0               survey a GPS antenna
  fix99 run ranges.csv                 replay a log on the screen
  fix99 run udp://:5005 > log.jsonl    log reports from sensors on the network`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetHelpTemplate("{{.Short}}.\n\n{{with .Example}}Examples:\n{{.}}\n\n{{end}}{{with .Long}}{{.}}\n\n{{end}}{{.UsageString}}")
	cobra.AddTemplateFunc("flagUsages", flagUsages)
	root.SetUsageTemplate(usageTemplate)
	root.AddCommand(newRunCommand(), newAnchorsCommand(), newCalibrateCommand(), newExportCommand(), newDemoCommand(), newSimulateCommand(), newStudyCommand())
	return root
}

const usageTemplate = `Usage:
  {{if .HasAvailableSubCommands}}{{.CommandPath}} COMMAND

Commands:{{range .Commands}}{{if .IsAvailableCommand}}
  {{rpad .Name .NamePadding}} {{.Short}}{{end}}{{end}}{{else}}{{.UseLine}}{{end}}

{{flagUsages .LocalFlags}}`

// buildVersion falls back on what the Go toolchain knows of the checkout.
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// usageError is a fault in the command line.
type usageError struct{ error }

// usage marks err, unless it is nil, as the command line's fault.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// usagef formats an error that is the command line's fault.
func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }
