module fix99/ingest/internal/nmea/reference

go 1.26.0

require (
	fix99 v0.0.0
	github.com/adrianmo/go-nmea v1.7.0
)

require golang.org/x/text v0.44.0 // indirect

replace fix99 => ../../../..

replace github.com/adrianmo/go-nmea => /usr/share/gocode/src/github.com/adrianmo/go-nmea
