description: Clean the condensers, which takes off the 0.0002 h m2 K/kcal of fouling that their design coefficient allows.
set: {condenser?.coefficient: 1944 kcal/(h*m2*K)}
