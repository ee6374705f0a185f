"""What the kinds of fit share: R's components, and the methods behind the generics."""
