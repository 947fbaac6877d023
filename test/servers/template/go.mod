module svidgate/template

go 1.23
