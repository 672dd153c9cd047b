// Fix99 locates a source from GPS or time-of-arrival measurements, and states
// how sure it is.
package main

import (
	"os"

	"fix99/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
