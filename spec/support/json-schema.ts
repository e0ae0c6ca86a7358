import addFormats from 'ajv-formats';
import { Ajv2020 } from 'ajv/dist/2020.js';

export const newValidator = () => addFormats(new Ajv2020({ strict: false, ownProperties: true }));

export const conforms = (schema, value) => newValidator().validate(schema, value);

/** The same for a schema whose references point into an OpenAPI document. */
export const conformsIn = ({ components }, schema, value) => conforms({ ...schema, components }, value);
