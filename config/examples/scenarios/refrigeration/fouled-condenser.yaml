description: Leave condenser 1 to foul with hard water. Cleaning it saves this much again.
set: {condenser1.coefficient: 847 kcal/(h*m2*K)}
