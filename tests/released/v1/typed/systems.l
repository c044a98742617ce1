Triangle {
  Angle 6
  Axiom F--F--F
  F=F+F--F+F
}
Square {
  Angle 4
  Axiom F+F+F+F
  F=F+F-F-F+F
}
