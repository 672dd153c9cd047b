package cli

import (
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"fix99/ingest"
	"fix99/internal/export"
)

func newExportCommand() *cobra.Command {
	job := export.Job{Tell: tell, Program: "fix99 " + buildVersion()}
	cmd := &cobra.Command{
		Use:   "export [flags] --output FILE INPUT...",
		Short: "Write raw observations as RINEX 3, or a recording's input bytes",
		Example: `  fix99 export --output site.obs log.ubx              RINEX for CSRS-PPP or OPUS, and site.nav
  fix99 export --from 10:00 --to 14:00 -o site.rnx raw.f99
  fix99 export --output log.raw raw.f99               the bytes as they arrived`,
		Long: "No existing file is overwritten.",
		Args: func(_ *cobra.Command, inputs []string) error {
			if len(inputs) == 0 || job.Output == "" {
				return errors.New("export needs --output FILE and an input")
			}
			return nil
		},
	}
	f, set := &runFlags{cmd: cmd}, cmd.Flags()
	set.SortFlags = false
	set.StringVarP(&job.Output, "output", "o", "", "the new `FILE`: .obs or .rnx for RINEX, with .nav beside it, or .raw")
	f.addWindowFlags(&job.Window)
	set.StringVar(&job.Source, "source", "", "`NAME` of the receiver, if the inputs have several")
	f.add("antenna", "TYPE", "", "the antenna's IGS type and radome, for the header (default: the input's)", func(text string) (err error) {
		job.Antenna, err = export.ParseAntenna(text)
		return err
	})
	f.add("antenna-height", "METRES", "", "the antenna's height above its marker, for the header (default: the input's)", into(&job.AntennaHeight, parseOptionalMetres))
	cmd.RunE = func(cmd *cobra.Command, inputs []string) (err error) {
		job.Inputs = inputs
		if err := job.Window.Check(); err != nil {
			return usagef("--from and --to: %w", err)
		}
		switch extension := strings.ToLower(filepath.Ext(job.Output)); {
		case job.AntennaHeight != nil && !(*job.AntennaHeight > -1000 && *job.AntennaHeight < 1000):
			return usagef("antenna height %v is not a height above the marker in metres, below 1000", *job.AntennaHeight)
		case extension == ".obs" || extension == ".rnx":
			err = job.RINEX(cmd.Context())
		case extension != ".raw":
			return usagef("--output %s: end the name in .obs or .rnx for RINEX, or in .raw for a recording's bytes; fix99 run writes positions", job.Output)
		case len(inputs) > 1 || job.Source != "" || job.Antenna != "" || job.AntennaHeight != nil:
			return usagef(".raw takes one recording, and no flag for a receiver or an antenna")
		default:
			err = job.Raw(cmd.Context())
		}
		if errors.Is(err, export.ErrExists) || errors.Is(err, ingest.ErrUsage) {
			return usage(err)
		}
		return err
	}
	return cmd
}
